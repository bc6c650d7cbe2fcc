package design

import (
	"fmt"
	"strconv"
	"strings"
)

// Error is one fault in a design. Parts that do not apply are empty.
type Error struct {
	File    string
	Line    int
	Kind    Kind
	Name    string // of the item
	Field   string
	Message string // the field, what is wrong with it, and the way out
}

// Error gives the place, the item and the message.
func (e Error) Error() string {
	var parts []string
	switch {
	case e.Line > 0 && e.File != "":
		parts = append(parts, e.File+":"+strconv.Itoa(e.Line))
	case e.Line > 0:
		parts = append(parts, "line "+strconv.Itoa(e.Line))
	case e.File != "":
		parts = append(parts, e.File)
	}
	switch {
	case e.Name != "":
		parts = append(parts, string(e.Kind)+" "+quote(e.Name))
	case e.Kind != "":
		parts = append(parts, string(e.Kind))
	}
	return strings.Join(append(parts, e.Message), ": ")
}

// Errors is every fault that was found in a design.
type Errors []Error

const maxErrorLines = 1000

// Error gives one fault a line, and counts those past the first thousand.
func (e Errors) Error() string {
	var lines []string
	for _, fault := range e[:min(len(e), maxErrorLines)] {
		lines = append(lines, fault.Error())
	}
	if more := len(e) - len(lines); more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more errors", more))
	}
	return strings.Join(lines, "\n")
}

// Unwrap returns the faults one by one.
func (e Errors) Unwrap() []error {
	errs := make([]error, len(e))
	for i, fault := range e {
		errs[i] = fault
	}
	return errs
}
