// Package graph reads GML and GraphML into one plain form: nodes and edges
// with named attributes. It knows nothing of networks.
package graph

import (
	"fmt"
	"html"
	"regexp"
	"strings"
)

// maxDepth bounds the nesting of lists or elements. Drawing programs reach 10.
const maxDepth = 64

// A Graph is the content of a file, in the file's order.
type Graph struct {
	Attributes Attributes
	Nodes      []Node
	Edges      []Edge
}

// A Node is a vertex, known to edges by its ID.
type Node struct {
	ID         string
	Line       int
	Attributes Attributes
}

// An Edge joins the nodes with the IDs Source and Target.
type Edge struct {
	Source, Target string
	Directed       bool
	Line           int
	Attributes     Attributes
}

// Attributes holds whatever a file says of one thing, by lower-case name.
type Attributes map[string]string

// First returns the first of the named attributes that has a value.
func (a Attributes) First(names ...string) (name, value string) {
	for _, name := range names {
		if value := a[name]; value != "" {
			return name, value
		}
	}
	return "", ""
}

var entity = regexp.MustCompile(`&#?\w+;`)

// set decodes HTML entities. They are GML's own escapes, and converters carry
// them into GraphML escaped once more. One without its semicolon is plain
// text, as in "R&D".
func (a Attributes) set(name, value string) {
	const longest = 4096 // more than any name or speed that a design takes
	if value = strings.TrimSpace(value); len(value) > longest {
		value = strings.ToValidUTF8(value[:longest], "")
	}
	if strings.Contains(value, "&") {
		value = entity.ReplaceAllStringFunc(value, func(escaped string) string {
			if plain := html.UnescapeString(escaped); plain == ";" || !strings.HasSuffix(plain, ";") {
				return plain
			}
			return escaped
		})
	}
	a[strings.ToLower(name)] = strings.Join(strings.Fields(value), " ")
}

// An Error is a fault at a line of the file.
type Error struct {
	Line    int
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Message) }

func errorAt(line int, format string, args ...any) error {
	return &Error{line, fmt.Sprintf(format, args...)}
}

func (g *Graph) checkSize(line, maxItems int) error {
	if len(g.Nodes)+len(g.Edges) > maxItems {
		return errorAt(line, "the file has more than %d nodes and edges, which is the limit", maxItems)
	}
	return nil
}

const secondGraph = "a second graph starts here; put each in a file of its own"
