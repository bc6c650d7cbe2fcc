package design

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// readYAML reads a file of one YAML document. Without any, the tree is null.
func readYAML(data []byte) (tree, *Error) {
	var root tree
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	r := yamlReader{anchored: map[*yaml.Node]expansion{}}
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return tree{}, yamlFault(data, err)
		}
		for _, content := range document.Content {
			switch t, fault := r.tree(content, 0); {
			case fault != nil:
				return tree{}, fault
			case root.shape == nullShape:
				root = t
			case t.shape != nullShape:
				return tree{}, &Error{Line: t.line, Message: "a second YAML document starts here; keep one design a file"}
			}
		}
	}
}

var yamlPlace = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

// yamlFault takes the line out of the library's message, and adds a way out.
func yamlFault(data []byte, err error) *Error {
	message, line := err.Error(), 0
	if place := yamlPlace.FindStringSubmatch(message); place != nil {
		message = message[len(place[0]):]
		line, _ = strconv.Atoi(place[1])
	}
	wayOut := "check the indentation, brackets and quotes from here on, and quote a name that has punctuation"
	switch {
	case strings.Contains(message, "exceeded max depth"):
		return tooDeep(line)
	case strings.Contains(message, "control characters"):
		at := bytes.IndexFunc(data, func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r >= 0x7f && r < 0xa0 })
		line, wayOut = lineAt(data, max(at, 0)), "remove it, or check the file's encoding"
	case strings.Contains(message, "tab character") || strings.Contains(message, "cannot start any token") && bytes.Contains(data, []byte("\n\t")):
		wayOut = "indent with spaces, not tabs"
	case bytes.HasPrefix(bytes.TrimSpace(data), []byte("```")):
		wayOut = "remove the Markdown fence (```) around the design"
	case bytes.Contains(data, []byte(":\u00a0")):
		line, wayOut = lineAt(data, bytes.Index(data, []byte(":\u00a0"))), "replace the no-break space after the colon with a plain one"
	}
	return &Error{Line: line, Message: "not valid YAML: " + message + "; " + wayOut}
}

// yamlReader turns YAML nodes into trees. An alias shares its anchor's tree, but
// counts in full against the limit.
type yamlReader struct {
	values   int
	anchored map[*yaml.Node]expansion
}

type expansion struct {
	tree   tree
	values int
}

// bytesPerValue makes a long text count as several values, so that aliases cannot multiply it freely.
const bytesPerValue = 64

func (r *yamlReader) tree(n *yaml.Node, depth int) (tree, *Error) {
	if n.Kind == yaml.AliasNode {
		e, done := r.anchored[n.Alias]
		if !done {
			return tree{}, &Error{Line: n.Line, Message: "alias " + quote(n.Value) + " is inside its own anchor; remove it"}
		}
		if r.values += e.values; r.values > maxValues {
			return tree{}, tooManyValues(n.Line)
		}
		e.tree.line = n.Line
		return e.tree, nil
	}
	before := r.values
	r.values += 1 + len(n.Value)/bytesPerValue
	t := tree{line: n.Line}
	var fault *Error
	switch {
	case n.Kind != yaml.ScalarNode:
		t, fault = r.collection(n, depth)
	case n.Tag != "!!null":
		t.shape, t.text = textShape, n.Value
	}
	if n.Anchor != "" {
		r.anchored[n] = expansion{t, r.values - before}
	}
	return t, fault
}

func (r *yamlReader) collection(n *yaml.Node, depth int) (tree, *Error) {
	if depth >= maxDepth {
		return tree{}, tooDeep(n.Line)
	}
	t := tree{shape: listShape, line: n.Line, children: make([]tree, len(n.Content))}
	merges := false
	for i, child := range n.Content {
		var fault *Error
		if t.children[i], fault = r.tree(child, depth+1); fault != nil {
			return tree{}, fault
		}
		merges = merges || child.Tag == "!!merge"
		n.Content[i] = nil // lets a large file's nodes go as its tree grows
	}
	if n.Kind == yaml.MappingNode {
		if t.shape = mappingShape; merges {
			return merged(t)
		}
	}
	return t, nil
}

// merged replaces a mapping's << key by those keys of the mappings under it that it lacks.
func merged(t tree) (tree, *Error) {
	var own, sources []tree
	has := map[string]bool{}
	for key, value := range t.pairs {
		switch {
		case key.text != "<<":
			own, has[key.text] = append(own, *key, *value), true
		case value.shape == listShape:
			sources = append(sources, value.children...)
		default:
			sources = append(sources, *value)
		}
	}
	for _, source := range sources {
		if source.shape != mappingShape {
			return tree{}, &Error{Line: source.line, Message: "<< merges " + source.describe() + "; give it the alias of a mapping"}
		}
		for key, value := range source.pairs {
			if !has[key.text] {
				own, has[key.text] = append(own, *key, *value), true
			}
		}
	}
	t.children = own
	return t, nil
}
