package graph

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"strings"
)

// ReadGraphML reads a graph of at most maxItems nodes and edges. text is UTF-8,
// whatever it declares. The graphs inside group nodes join the outer one.
func ReadGraphML(text string, maxItems int) (*Graph, error) {
	r := &graphMLReader{decoder: xml.NewDecoder(strings.NewReader(text)), keys: map[string]string{}, maxItems: maxItems}
	r.defaults = map[string]Attributes{"graph": {}, "node": {}, "edge": {}}
	r.decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	r.decoder.Entity = xml.HTMLEntity
	_, err := r.children(0, func(root xml.StartElement) error {
		if root.Name.Local != "graphml" {
			return errorAt(r.line(), "the document is <%s>, not <graphml>", root.Name.Local)
		}
		_, err := r.children(1, r.topLevel)
		return err
	})
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		return nil, errorAt(syntax.Line, "the XML is broken: %s", syntax.Msg)
	}
	if err == nil && r.graph.Attributes == nil {
		err = errorAt(1, "there is no <graph> in the file")
	}
	return &r.graph, err
}

type graphMLReader struct {
	decoder  *xml.Decoder
	keys     map[string]string     // an attribute's name by its id, which differs from file to file
	defaults map[string]Attributes // for "graph", "node" and "edge"
	graph    Graph
	maxItems int
}

// maxDefaults bounds the attributes with a default, since each is copied to every item.
const maxDefaults = 50

func (r *graphMLReader) topLevel(element xml.StartElement) error {
	switch element.Name.Local {
	case "key":
		return r.key(element)
	case "graph":
		if r.graph.Attributes != nil {
			return errorAt(r.line(), secondGraph)
		}
		r.graph.Attributes = maps.Clone(r.defaults["graph"])
		return r.content(2, r.graph.Attributes, attribute(element, "edgedefault") == "directed")
	}
	_, err := r.skip(2)
	return err
}

// content reads what is inside a graph, node or edge whose attributes are a.
func (r *graphMLReader) content(depth int, a Attributes, directed bool) error {
	_, err := r.children(depth, func(element xml.StartElement) error {
		line, inner := r.line(), Attributes{}
		switch element.Name.Local {
		case "data":
			return r.data(depth+1, element, a)
		case "hyperedge":
			return errorAt(line, "a <hyperedge> cannot be a link, which has two ends; draw it as a node with edges")
		case "node":
			inner = maps.Clone(r.defaults["node"])
			r.graph.Nodes = append(r.graph.Nodes, Node{attribute(element, "id"), line, inner})
		case "edge":
			inner = maps.Clone(r.defaults["edge"])
			own := attribute(element, "directed")
			r.graph.Edges = append(r.graph.Edges, Edge{attribute(element, "source"), attribute(element, "target"), own == "true" || own == "" && directed, line, inner})
		}
		if err := r.graph.checkSize(line, r.maxItems); err != nil {
			return err
		}
		return r.content(depth+1, inner, directed)
	})
	return err
}

func (r *graphMLReader) data(depth int, element xml.StartElement, a Attributes) error {
	id := attribute(element, "key")
	name, declared := r.keys[id]
	if !declared {
		return errorAt(r.line(), "no <key> above declares the id %q, so this value has no name", id)
	}
	text, err := r.drawing(depth, a)
	if strings.TrimSpace(text) != "" {
		a.set(name, text)
	}
	return err
}

// drawing returns an element's own text. yEd keeps a label only in the shape
// that it draws, so one found inside is stored in a.
func (r *graphMLReader) drawing(depth int, a Attributes) (string, error) {
	return r.children(depth, func(element xml.StartElement) error {
		text, err := r.drawing(depth+1, a)
		if name := element.Name.Local; (name == "NodeLabel" || name == "EdgeLabel") && a["label"] == "" {
			a.set("label", text)
		}
		return err
	})
}

func (r *graphMLReader) skip(depth int) (string, error) { return r.drawing(depth, Attributes{}) }

func (r *graphMLReader) key(element xml.StartElement) error {
	id, domain := attribute(element, "id"), cmp.Or(attribute(element, "for"), "all")
	r.keys[id] = cmp.Or(attribute(element, "attr.name"), id)
	_, err := r.children(2, func(child xml.StartElement) error {
		text, err := r.skip(3)
		for owner, a := range r.defaults {
			if child.Name.Local == "default" && (domain == owner || domain == "all") {
				a.set(r.keys[id], text)
			}
			if len(a) > maxDefaults {
				return errorAt(r.line(), "more than %d attributes have a default, which is the limit", maxDefaults)
			}
		}
		return err
	})
	return err
}

// children reads to the end of the open element and returns its own text.
// visit reads each child to its end.
func (r *graphMLReader) children(depth int, visit func(xml.StartElement) error) (string, error) {
	if depth > maxDepth {
		return "", errorAt(r.line(), "elements are nested more than %d deep, which is the limit", maxDepth)
	}
	var text strings.Builder
	for {
		token, err := r.decoder.Token()
		if errors.Is(err, io.EOF) {
			return "", nil
		}
		switch token := token.(type) {
		case xml.StartElement:
			err = visit(token)
		case xml.CharData:
			text.Write(token)
		case xml.EndElement:
			return text.String(), nil
		}
		if err != nil {
			return "", err
		}
	}
}

func (r *graphMLReader) line() int {
	line, _ := r.decoder.InputPos()
	return line
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}
