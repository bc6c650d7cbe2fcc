package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.com/atmplan/cmd/internal/render"
	"example.com/atmplan/planner"
	"example.com/atmplan/planner/design"
	"example.com/atmplan/store"
)

// itemEntry is one step of an item's life.
type itemEntry struct {
	logEntry
	Changes []design.Change `json:"changes"`
	// Buffer is the largest of the elements' buffers.
	Buffer   *int              `json:"buffer"`
	Elements []planner.Element `json:"elements"`

	otherVersion string // set where the step before was planned by another version
}

// itemLife is what the project knows of one item.
type itemLife struct {
	kind   design.Kind
	name   string
	states []store.ItemState
	plans  map[int]store.PlanExtract // the last one of each revision
}

func logItem(ctx context.Context, w *workspace, revisions []store.Revision, kindName, name string, options logOptions) error {
	kind, err := design.ParseKind(kindName)
	if err != nil {
		return err
	}
	name = norm.NFC.String(name)
	life := itemLife{kind: kind, name: name, plans: map[int]store.PlanExtract{}}
	if life.states, err = w.ItemHistory(ctx, w.network, kind, name); err != nil {
		return err
	}
	if err := life.readPlans(ctx, w); err != nil {
		return err
	}
	lived := slices.DeleteFunc(slices.Clone(revisions), func(r store.Revision) bool {
		state, changed := life.at(r.Number)
		return !changed && (!life.hasBuffers() || len(state.Names(kind)) == 0)
	})
	left, err := w.planMissing(ctx, lived, options.planning, life.addPlan)
	if err != nil {
		return err
	}
	w.app.remarkUnplanned(left, options)
	entries := firstOf(life.steps(lived), options.limit)
	return w.app.write(render.Result{JSON: logResult[itemEntry]{w.network, entries}, Tables: []render.Table{life.table(entries)}})
}

func (l *itemLife) hasBuffers() bool { return l.kind != design.KindClass && l.kind != design.KindNode }

// at returns a design that holds the item as a revision had it, and whether
// that revision changed it.
func (l *itemLife) at(revision int) (state *design.Design, changed bool) {
	i, changed := slices.BinarySearchFunc(l.states, revision, func(s store.ItemState, revision int) int { return s.Revision - revision })
	switch {
	case changed:
		return l.states[i].Design, true
	case i == 0:
		return new(design.Design), false
	}
	return l.states[i-1].Design, false
}

// elements names the buffers that belong to the item in one of its states. A
// connection's are those of the VPs on its route, which the plan's totals give.
func (l *itemLife) elements(state *design.Design, totals []planner.Connection) (ids []store.ElementID) {
	add := func(kind planner.Kind, name string) { ids = append(ids, store.ElementID{Kind: kind, Name: name}) }
	for _, link := range state.Links {
		add(planner.KindPort, link.Name+":"+link.From)
		add(planner.KindPort, link.Name+":"+link.To)
	}
	for _, vp := range state.VPs {
		if add(planner.KindVP, vp.Name); vp.Duplex {
			add(planner.KindVP, vp.Name+design.ReverseSuffix)
		}
	}
	for _, s := range state.Switches {
		add(planner.KindSwitch, s.Name)
	}
	for _, ring := range state.Rings {
		add(planner.KindRingSync, ring.Name)
		add(planner.KindRingAsync, ring.Name)
	}
	for _, c := range totals {
		if l.kind == design.KindConnection && c.Name == l.name {
			for _, vp := range c.Route {
				add(planner.KindVP, vp)
			}
		}
	}
	return ids
}

func (l *itemLife) readPlans(ctx context.Context, w *workspace) error {
	history, err := w.PlanHistory(ctx, w.network, nil, []string{l.name})
	if err != nil {
		return err
	}
	var wanted []store.ElementID
	for _, extract := range history {
		state, _ := l.at(extract.Revision)
		for _, id := range l.elements(state, extract.Connections) {
			if !slices.Contains(wanted, id) {
				wanted = append(wanted, id)
			}
		}
	}
	history, err = w.PlanHistory(ctx, w.network, wanted, []string{l.name})
	for _, extract := range history {
		l.keep(extract.PlanInfo, &planner.Plan{Elements: extract.Elements, Connections: extract.Connections})
	}
	return err
}

func (l *itemLife) addPlan(plan *planner.Plan) {
	l.keep(store.PlanInfo{Revision: plan.Revision, Version: build(), OK: plan.OK}, plan)
}

// keep takes the item's elements from a plan.
func (l *itemLife) keep(info store.PlanInfo, plan *planner.Plan) {
	extract := store.PlanExtract{PlanInfo: info, Elements: []planner.Element{}}
	state, _ := l.at(info.Revision)
	for _, id := range l.elements(state, plan.Connections) {
		if e := plan.Element(id.Kind, id.Name); e != nil {
			extract.Elements = append(extract.Elements, *e)
		}
	}
	l.plans[info.Revision] = extract
}

// steps returns the revisions that changed the item or moved one of its buffers
// or statuses. It takes and gives them newest first.
func (l *itemLife) steps(revisions []store.Revision) []itemEntry {
	entries := []itemEntry{}
	var last store.PlanExtract
	for _, r := range slices.Backward(revisions) {
		plan, planned := l.plans[r.Number]
		if planned && len(r.Plans) == 0 {
			r.Plans = []store.PlanInfo{plan.PlanInfo}
		}
		entry := itemEntry{logEntry: newLogEntry(r), Changes: []design.Change{}, Elements: append([]planner.Element{}, plan.Elements...)}
		if state, changed := l.at(r.Number); changed {
			before, _ := l.at(r.Number - 1)
			entry.Changes = append(entry.Changes, design.Diff(before, state)...)
		}
		for _, e := range plan.Elements {
			if e.Buffer != nil && (entry.Buffer == nil || *e.Buffer > *entry.Buffer) {
				entry.Buffer = e.Buffer
			}
		}
		moved := planned && !slices.EqualFunc(last.Elements, plan.Elements, sameSize)
		if moved && last.Version != "" && last.Version != plan.Version {
			entry.otherVersion = fmt.Sprintf("sized by atmplan %s, and the step before by %s", plan.Version, last.Version)
		}
		if planned {
			last = plan
		}
		if moved || len(entry.Changes) > 0 {
			entries = append(entries, entry)
		}
	}
	slices.Reverse(entries)
	return entries
}

func sameSize(a, b planner.Element) bool {
	return a.Name == b.Name && a.Status == b.Status &&
		render.Maybe(a.Buffer, render.Int) == render.Maybe(b.Buffer, render.Int)
}

// table gives each step a row for each of its elements.
func (l *itemLife) table(entries []itemEntry) render.Table {
	table := render.Table{Columns: []string{"revision", "time", "author"}}
	if l.hasBuffers() {
		table.Columns = append(table.Columns, "element", "buffer", "status")
	}
	table.Columns = append(table.Columns, "change", "message")
	for _, entry := range entries {
		var notes []string
		if entry.otherVersion != "" {
			notes = []string{entry.otherVersion}
		}
		for i := range max(1, len(entry.Elements)) {
			lead := []render.Cell{revisionCell(entry.Revision), timeCell(entry.Time), render.Text(entry.Author)}
			tail := []render.Cell{render.Text(describeChanges(entry.Changes)), messageCell(entry.Message)}
			if i > 0 {
				lead, tail, notes = unshown(lead), unshown(tail), nil
			}
			if len(entry.Elements) > 0 {
				e := entry.Elements[i]
				lead = append(lead, render.Text(string(e.Kind)+" "+e.Name), render.Maybe(e.Buffer, render.Int), render.Text(string(e.Status)))
			} else if l.hasBuffers() {
				lead = append(lead, render.None(), render.None(), render.None())
			}
			table.AddNoted(notes, append(lead, tail...)...)
		}
	}
	return table
}

// unshown blanks cells that repeat the row above. CSV keeps them.
func unshown(cells []render.Cell) []render.Cell {
	for i := range cells {
		cells[i] = cells[i].Shown("")
	}
	return cells
}

// describeChanges puts one item's changes on a line.
func describeChanges(changes []design.Change) string {
	var parts []string
	for _, c := range changes {
		switch {
		case c.Field == "":
			parts = append(parts, changeVerb(c))
		case c.From.IsZero():
			parts = append(parts, fmt.Sprintf("%s set to %s", c.Field, c.To))
		case c.To.IsZero():
			parts = append(parts, fmt.Sprintf("%s unset from %s", c.Field, c.From))
		default:
			parts = append(parts, fmt.Sprintf("%s %s to %s", c.Field, c.From, c.To))
		}
	}
	return strings.Join(parts, "; ")
}
