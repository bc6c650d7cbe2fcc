package design

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// cleanName drops the space around a name and composes its accents, so that
// names that look the same are the same.
func cleanName(text string) string { return strings.TrimSpace(norm.NFC.String(text)) }

// checkName refuses the few texts that not every file format could hold.
func checkName(name string) error {
	switch {
	case name == "":
		return errors.New("is empty; write some text")
	case len(name) > maxNameLength:
		return fmt.Errorf("is too long; the limit is %d bytes", maxNameLength)
	case !utf8.ValidString(name) || strings.Contains(name, "\x00"):
		return errors.New("is not text; write it in UTF-8, without NUL")
	case name != strings.TrimSpace(name):
		return errors.New("starts or ends with a space; remove it")
	}
	return nil
}

func checkItemName(name string) error {
	err := checkName(name)
	if err == nil && name != cleanName(name) {
		return errors.New("has accents apart from their letters; write it in Unicode's NFC form")
	}
	return err
}
