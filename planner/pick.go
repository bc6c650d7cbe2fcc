package planner

import (
	"fmt"
	"slices"
	"strings"

	"example.com/atmplan/planner/design"
)

// pick returns the elements that a user's kind and name stand for: one element,
// the used ports of a link, or the buffers of a ring.
func (n *network) pick(kind, name string) ([]int, error) {
	kind = strings.ToLower(kind)
	kinds := []string{string(design.KindLink), string(design.KindRing)}
	for _, k := range Kinds() {
		kinds = append(kinds, string(k))
	}
	if !slices.Contains(kinds, kind) {
		if item, err := design.ParseKind(kind); err == nil && !slices.Contains(kinds, string(item)) {
			return nil, fmt.Errorf("a %s has no buffer; name a vp, port, link, switch, ring, ring-sync or ring-async", item)
		}
		return nil, fmt.Errorf("unknown kind %q; %s", kind, design.Suggest(kind, kinds))
	}

	var picked []int
	var names []string
	for i := range n.elements {
		if known, is := n.elements[i].nameAs(kind); is && known == name {
			picked = append(picked, i)
		} else if is {
			names = append(names, known)
		}
	}
	switch {
	case len(picked) > 0:
		return picked, nil
	case kind == string(design.KindLink) && slices.Contains(n.design.Names(design.KindLink), name):
		return nil, fmt.Errorf("no VP uses link %q, so it has no port to size", name)
	case len(names) == 0:
		return nil, fmt.Errorf("there is no %s %q; the plan has none of that kind", kind, name)
	default:
		return nil, fmt.Errorf("there is no %s %q; %s", kind, name, design.Suggest(name, slices.Compact(names)))
	}
}

// nameAs returns the name that an element goes by under a kind, if it is of that kind.
func (e *element) nameAs(kind string) (name string, is bool) {
	if e.port != nil && kind == string(design.KindLink) {
		return e.port.link.Name, true
	}
	return e.name, kind == string(e.kind) || (e.station != nil && kind == string(design.KindRing))
}
