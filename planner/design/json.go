package design

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
)

// checkJSON returns the first fault in the syntax of JSON, or nil.
func checkJSON(data []byte) *Error {
	if json.Valid(data) {
		return nil
	}
	var fault *json.SyntaxError
	if !errors.As(json.Unmarshal(data, new(struct{})), &fault) {
		return &Error{Message: "the file is not valid JSON"}
	}
	line := lineAt(data, max(0, int(fault.Offset)-1))
	if strings.Contains(fault.Error(), "exceeded max depth") {
		return tooDeep(line)
	}
	return &Error{Line: line, Message: "not valid JSON: " + fault.Error() + "; check the commas, quotes and brackets here"}
}

// jsonReader walks JSON that is known to be valid. The standard decoder gives no
// lines, and the YAML reader refuses some of JSON's escapes.
type jsonReader struct {
	text    string
	at      int
	line    int
	pending []tree // the children of the open lists and mappings
}

func readJSON(data []byte) (tree, *Error) {
	r := jsonReader{text: string(data), line: 1}
	return r.value(0)
}

// next skips to the next value or closing bracket, and returns its first byte.
func (r *jsonReader) next() byte {
	for ; ; r.at++ {
		switch c := r.text[r.at]; c {
		case '\n':
			r.line++
		case ' ', '\t', '\r', ',', ':':
		default:
			return c
		}
	}
}

func (r *jsonReader) value(depth int) (tree, *Error) {
	switch r.next() {
	case '{':
		return r.collection(mappingShape, '}', depth)
	case '[':
		return r.collection(listShape, ']', depth)
	case '"':
		return tree{shape: textShape, line: r.line, text: r.quoted()}, nil
	}
	word := r.text[r.at:]
	if end := strings.IndexAny(word, ",]} \t\r\n"); end >= 0 {
		word = word[:end]
	}
	r.at += len(word)
	if word == "null" {
		return tree{line: r.line}, nil
	}
	return tree{shape: numberShape, line: r.line, text: word}, nil
}

func (r *jsonReader) collection(s shape, closing byte, depth int) (tree, *Error) {
	if depth >= maxDepth {
		return tree{}, tooDeep(r.line)
	}
	t, first := tree{shape: s, line: r.line}, len(r.pending)
	for r.at++; r.next() != closing; {
		child, fault := r.value(depth + 1)
		if fault != nil {
			return tree{}, fault
		}
		r.pending = append(r.pending, child)
	}
	r.at++
	t.children, r.pending = slices.Clone(r.pending[first:]), r.pending[:first]
	return t, nil
}

func (r *jsonReader) quoted() string {
	start, escaped := r.at, false
	for r.at++; r.text[r.at] != '"'; r.at++ {
		if r.text[r.at] == '\\' {
			escaped = true
			r.at++
		}
	}
	r.at++
	text := r.text[start+1 : r.at-1]
	if escaped {
		var unescaped string
		_ = json.Unmarshal([]byte(r.text[start:r.at]), &unescaped) // the syntax was checked
		return unescaped
	}
	return text
}
