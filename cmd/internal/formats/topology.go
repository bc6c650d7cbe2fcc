package formats

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"example.com/atmplan/cmd/internal/formats/graph"
	"example.com/atmplan/cmd/internal/render"
	"example.com/atmplan/planner/design"
)

// fallbackRate is that of a link whose speed neither the file nor --default-rate gives.
var fallbackRate = design.Rate{Unit: "OC-3"}

var graphReaders = map[textFormat]func(text string, maxItems int) (*graph.Graph, error){
	gml: graph.ReadGML, graphML: graph.ReadGraphML,
}

// topology merges a graph's nodes and edges. The result does not depend on
// their order in the file, nor on which end of an edge comes first.
func (m *merger) topology(format textFormat, text []byte) error {
	if m.options.Kind != "" {
		return errors.New("a topology gives both nodes and links; leave out --kind")
	}
	g, err := graphReaders[format](string(text), design.MaxItems)
	if err != nil {
		return err
	}
	if len(g.Nodes) == 0 {
		return errors.New("the graph has no nodes")
	}
	m.addLinks(m.edges(g.Edges, m.addNodes(g.Nodes)))
	return nil
}

// addNodes returns the name of each node by its id.
func (m *merger) addNodes(nodes []graph.Node) map[string]string {
	slices.SortStableFunc(nodes, func(a, b graph.Node) int { return cmp.Or(len(a.ID)-len(b.ID), cmp.Compare(a.ID, b.ID)) })
	labels := make([]string, len(nodes))
	var unlabelled, unplaced []string
	for i, node := range nodes {
		_, label := node.Attributes.First("label", "name")
		if labels[i] = cleanName(label); label == "" {
			if labels[i] = cleanName(node.ID); strings.Trim(node.ID, digits) == "" {
				labels[i] = "node " + node.ID
			}
			unlabelled = append(unlabelled, fmt.Sprintf("%q", labels[i]))
		}
	}
	names := map[string]string{}
	for i, name := range uniqueNames(labels) {
		node, at := nodes[i], place{line: nodes[i].Line}
		if first, repeated := names[node.ID]; repeated || node.ID == "" {
			m.fail(at, "node %q needs an id of its own; %s", labels[i], idFault(node.ID, first))
			continue
		}
		if name != labels[i] {
			m.note(at, "renamed a duplicate of node %q to %q", labels[i], name)
		}
		names[node.ID], m.origins[itemKey{design.KindNode, name}] = name, &origin{place: at}
		if !m.locate(m.item(design.KindNode, name), node) {
			unplaced = append(unplaced, fmt.Sprintf("%q", name))
		}
	}
	if len(unlabelled) > 0 {
		m.note(place{}, "nodes without a label are named after their ids: %s", listed(unlabelled))
	}
	if len(unplaced) > 0 {
		m.note(place{}, "nodes without coordinates, whose links count as 0 km unless they have a length: %s", listed(unplaced))
	}
	return names
}

func idFault(id, owner string) string {
	if id == "" {
		return "it has none"
	}
	return fmt.Sprintf("%q is that of %q", id, owner)
}

// locate sets a node's coordinates, and says whether it has any. A drawing's x
// and y are not coordinates.
func (m *merger) locate(item design.Item, node graph.Node) bool {
	_, lat := node.Attributes.First("latitude", "lat")
	_, lon := node.Attributes.First("longitude", "lon", "lng", "long")
	within := func(text string, limit float64) bool {
		degrees, err := design.ParseNumber(text)
		return err == nil && math.Abs(degrees) <= limit
	}
	if within(lat, 90) && within(lon, 180) {
		return errors.Join(item.Set("lat", lat), item.Set("lon", lon)) == nil
	}
	if lat+lon != "" {
		m.note(place{line: node.Line}, "ignored the coordinates of node %q, since latitude %q and longitude %q are no place on Earth", item.Name(), lat, lon)
	}
	old, _ := item.Get("lat")
	return old != ""
}

// An edge is a link that has yet to be named.
type edge struct {
	graph.Edge
	from, to string
	rate     design.Rate // unset if the file gives none
	guess    string      // how the rate was read, or why it was not
}

func (m *merger) edges(all []graph.Edge, nodes map[string]string) []edge {
	var edges []edge
	arrows, opposed := map[[2]string]bool{}, 0
	for _, e := range all {
		from, to, at := nodes[e.Source], nodes[e.Target], place{line: e.Line}
		switch {
		case from == "":
			m.fail(at, "the edge's source %q is the id of no node", e.Source)
		case to == "":
			m.fail(at, "the edge's target %q is the id of no node", e.Target)
		case from == to:
			m.note(at, "skipped a self loop at node %q", from)
		default:
			rate, guess := m.speed(e)
			edges = append(edges, edge{e, min(from, to), max(from, to), rate, guess})
			if arrows[[2]string{from, to}] = true; e.Directed && arrows[[2]string{to, from}] {
				opposed++
			}
		}
	}
	if opposed > 0 {
		m.note(place{}, "edges are directed, and %d run against another; each is now a full-duplex link, so remove one of each pair that is a single line", opposed)
	}
	slices.SortStableFunc(edges, func(a, b edge) int {
		return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to), compareRates(b.rate, a.rate),
			cmp.Compare(a.rate.String(), b.rate.String()), cmp.Compare(m.lengthOf(a.Edge), m.lengthOf(b.Edge)))
	})
	return edges
}

// speed reads an edge's speed from the first attribute that gives one.
func (m *merger) speed(e graph.Edge) (rate design.Rate, guess string) {
	a := e.Attributes
	field, given := a.First("rate", "speed", "bandwidth", "capacity")
	given = m.withUnitOf("rate", given)
	if rate, err := design.ParseRate(given); err == nil && rate.CellRate() > 0 {
		return rate, ""
	}
	if bareNumber.MatchString(given) && a["linkspeedraw"] == "" && m.options.DefaultRate.IsZero() {
		m.fail(place{line: e.Line}, "the edge's %s %q has no unit; give one with --unit rate=Mb/s, or another rate with --default-rate", field, given)
	}
	// The Topology Zoo's LinkSpeedRaw is in bits a second. It was worked out from
	// the label, but without regard to a multiple, a range or a bound.
	raw, err := design.ParseRate(a["linkspeedraw"] + " b/s")
	hasRaw := err == nil && raw.Value > 0
	for _, label := range []string{given, a["linklabel"], a["label"], a["linkspeed"] + " " + a["linkspeedunits"], a["linktype"], a["linknote"]} {
		if rate, guess, found := speedIn(label); found && guess != "" {
			return rate, fmt.Sprintf("read the speed %q as %s (%s)", label, rate, guess)
		} else if found && hasRaw && compareRates(rate, raw) != 0 {
			return raw, fmt.Sprintf("took the raw speed of %s over the label %q", raw, label)
		} else if found {
			return rate, ""
		}
	}
	if hasRaw {
		return raw, ""
	}
	if label := cmp.Or(given, a["linklabel"], a["label"]); strings.ContainsAny(label, digits) {
		return design.Rate{}, fmt.Sprintf("no speed can be read from %q", label)
	}
	return design.Rate{}, "no speed is given"
}

func (m *merger) lengthOf(e graph.Edge) string {
	_, length := e.Attributes.First("length", "distance")
	return m.withUnitOf("length", length)
}

func (m *merger) withUnitOf(field, text string) string {
	if unit, given := lookUpFolded(m.options.Units, field); given && bareNumber.MatchString(text) {
		return text + " " + unit
	}
	return text
}

// addLinks reports each kind of guess once, with the links that it concerns.
func (m *merger) addLinks(edges []edge) {
	names := make([]string, len(edges))
	for i, e := range edges {
		names[i] = cmp.Or(cleanName(e.Attributes["name"]), linkName(e.from, e.to))
	}
	guesses := map[string][]string{}
	for i, name := range uniqueNames(names) {
		e, link := edges[i], m.item(design.KindLink, name)
		guess := func(what string) { guesses[what] = append(guesses[what], fmt.Sprintf("%q", name)) }
		m.origins[itemKey{design.KindLink, name}] = &origin{place: place{line: e.Line}}
		if name != names[i] {
			guess("numbered the names of parallel links")
		}
		if old, _ := link.Get("rate"); e.rate.IsZero() && old != "" {
			e.rate, _ = design.ParseRate(old)
			e.guess += ", so kept the design's rate"
		} else if e.rate.IsZero() {
			e.rate = cmp.Or(m.options.DefaultRate, fallbackRate)
			e.guess += fmt.Sprintf(", so took the default rate of %s (--default-rate)", e.rate)
		}
		if e.guess != "" {
			guess(e.guess)
		}
		if length := m.lengthOf(e.Edge); length != "" && link.Set("length", length) != nil {
			guess("ignored a length that has no known unit (--unit length=km gives one)")
		}
		if from, _ := link.Get("from"); from == e.to {
			e.from, e.to = e.to, e.from
		}
		if err := errors.Join(link.Set("from", e.from), link.Set("to", e.to), link.Set("rate", e.rate.String())); err != nil {
			m.fail(place{line: e.Line}, "%v", err)
		}
	}
	for _, what := range slices.Sorted(maps.Keys(guesses)) {
		m.note(place{}, "%s, for %s: %s", what, render.Plural(len(guesses[what]), "link"), listed(guesses[what]))
	}
}
