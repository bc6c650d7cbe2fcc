package cli

import (
	"fmt"
	"slices"
	"strings"

	"example.com/atmplan/cmd/internal/render"
	"example.com/atmplan/planner"
)

const (
	// mostProblems is how many elements, and how many connections, are spelt out on top.
	mostProblems = 12
	// mostConnections is the longest list of connections that is shown whole unasked.
	mostConnections = 30
	// textWidth is the column at which sentences wrap.
	textWidth = 100
)

// planResult lays a plan out: its problems, its elements with the failing ones
// first, its connections, and the verdict. title names the plan in the verdict.
func planResult(plan *planner.Plan, title string, allConnections bool, format render.Format) render.Result {
	result := render.Result{JSON: plan}
	switch format {
	case render.FormatCSV:
		result.Tables = []render.Table{elementRecords(plan.Elements)}
		if allConnections {
			result.Tables[0] = connectionTable(plan.Connections, nil)
		}
	case render.FormatTable:
		lead, told := problemLines(plan)
		connections, heading := plan.Connections, ""
		if !allConnections && len(connections) > mostConnections {
			connections = notableConnections(connections)
			heading = fmt.Sprintf("Of %s, any that fail and each class's worst in loss and in delay (--connections shows all):",
				render.Plural(len(plan.Connections), "connection"))
		}
		result.Lead, result.Summary = lead, []string{title + ": " + planVerdict(plan)}
		result.Tables = []render.Table{
			elementTable(failingFirst(plan.Elements, func(e planner.Element) bool { return e.Status.Passes() }), told),
			connectionTable(failingFirst(connections, func(c planner.Connection) bool { return c.OK }), told),
		}
		result.Tables[1].Title = heading
	default:
	}
	return result
}

func failingFirst[T any](rows []T, passes func(T) bool) []T {
	failing := slices.DeleteFunc(slices.Clone(rows), passes)
	return append(failing, slices.DeleteFunc(slices.Clone(rows), func(row T) bool { return !passes(row) })...)
}

// toldNotes holds the notes that stand on top, and so need no footnote.
type toldNotes map[string]bool

func (t toldNotes) others(notes []string) []string {
	return slices.DeleteFunc(slices.Clone(notes), func(note string) bool { return t[note] })
}

// problemLines spells out what fails, and what would mend it. A connection that
// crosses a failing VP, or only repeats an element's line, is left to its footnote.
func problemLines(plan *planner.Plan) ([]string, toldNotes) {
	var lines []string
	told, failingVP, faults := toldNotes{}, map[string]bool{}, map[string]bool{}
	var failing int
	for _, e := range plan.Elements {
		if e.Status.Passes() {
			continue
		}
		failingVP[e.Name] = failingVP[e.Name] || e.Kind == planner.KindVP
		fault := fmt.Sprintf("%s %q is %s: %s", e.Kind, e.Name, e.Status, e.Notes[0])
		faults[fault] = true
		if failing++; failing <= mostProblems {
			lines = append(lines, wrapText(fault+".", "  ")...)
			told[e.Notes[0]] = true
		}
	}
	if failing > mostProblems {
		lines = append(lines, fmt.Sprintf("The footnotes cover %s.", render.Plural(failing-mostProblems, "more failing element")))
	}

	var listed int
	for _, c := range plan.Connections {
		if c.OK || listed == mostProblems || told[c.Notes[0]] || faults[c.Notes[0]] ||
			slices.ContainsFunc(c.Route, func(vp string) bool { return failingVP[vp] }) {
			continue
		}
		lines = append(lines, wrapText(fmt.Sprintf("connection %q fails: %s.", c.Name, c.Notes[0]), "  ")...)
		told[c.Notes[0]] = true
		listed++
	}
	return lines, told
}

// wrapText breaks a sentence into lines, and indents all but the first.
func wrapText(text, indent string) []string {
	var lines []string
	var line string
	for i, word := range strings.Split(text, " ") {
		switch {
		case i == 0:
			line = word
		case len(line)+1+len(word) > textWidth:
			lines, line = append(lines, line), indent+word
		default:
			line += " " + word
		}
	}
	return append(lines, line)
}

// elementTable is the table of elements for people. It has a column of needed
// buffers only if some buffer is given.
func elementTable(elements []planner.Element, told toldNotes) render.Table {
	anyGiven := slices.ContainsFunc(elements, func(e planner.Element) bool { return e.Given })
	const neededColumn = 7
	t := render.Table{Columns: []string{"kind", "name", "status", "model", "rate", "load", "buffer", "needed", "loss", "target", "class", "delay"}}
	if !anyGiven {
		t.Columns = slices.Delete(t.Columns, neededColumn, neededColumn+1)
	}
	for _, e := range elements {
		var needed render.Cell
		if e.Given {
			needed = render.Maybe(e.Needed, render.Int)
		}
		cells := []render.Cell{
			render.Text(string(e.Kind)), render.Text(e.Name), render.Text(string(e.Status)), textOrNone(e.Model),
			elementRate(e), render.Maybe(e.Load, render.Percent), render.Maybe(e.Buffer, render.Int), needed,
			render.Maybe(e.Loss, render.Probability), render.Maybe(e.Target, render.Probability), textOrNone(e.Class), render.Maybe(e.Delay, render.Seconds),
		}
		if !anyGiven {
			cells = slices.Delete(cells, neededColumn, neededColumn+1)
		}
		t.AddNoted(append(told.others(e.Notes), sizeRemarks(e)...), cells...)
	}
	return t
}

// sizeRemarks words the sizes that have no column.
func sizeRemarks(e planner.Element) []string {
	switch {
	case e.OutputBuffer != nil:
		return []string{fmt.Sprintf("the buffer is that of each input, and each output has %s", render.Plural(*e.OutputBuffer, "cell"))}
	case e.Allocation != nil:
		return []string{fmt.Sprintf("the buffer is each station's, in frames; a station may send %s a visit", render.Plural(*e.Allocation, "synchronous frame"))}
	case e.AutoRate && e.Rate != nil:
		return []string{"the planner chose this rate, as the least that meets the targets"}
	default:
		return nil
	}
}

// elementRecords is the table of elements for programs, with the same columns for every plan.
func elementRecords(elements []planner.Element) render.Table {
	t := render.Table{Columns: []string{
		"kind", "name", "model", "status", "load", "rate", "buffer", "needed", "loss", "delay", "target", "class", "output buffer", "allocation",
	}}
	for _, e := range elements {
		t.AddNoted(e.Notes,
			render.Text(string(e.Kind)), render.Text(e.Name), render.Text(e.Model), render.Text(string(e.Status)),
			render.Maybe(e.Load, render.Percent), elementRate(e), render.Maybe(e.Buffer, render.Int), render.Maybe(e.Needed, render.Int),
			render.Maybe(e.Loss, render.Probability), render.Maybe(e.Delay, render.Seconds), render.Maybe(e.Target, render.Probability),
			render.Text(e.Class), render.Maybe(e.OutputBuffer, render.Int), render.Maybe(e.Allocation, render.Int))
	}
	return t
}

func onRing(kind planner.Kind) bool {
	return kind == planner.KindRingSync || kind == planner.KindRingAsync
}

// rateCell returns how to show the rates of a kind of element.
func rateCell(kind planner.Kind) func(float64) render.Cell {
	if onRing(kind) {
		return render.FrameRate
	}
	return render.CellRate
}

func elementRate(e planner.Element) render.Cell { return render.Maybe(e.Rate, rateCell(e.Kind)) }

func textOrNone(text string) render.Cell {
	if text == "" {
		return render.None()
	}
	return render.Text(text)
}

func connectionTable(connections []planner.Connection, told toldNotes) render.Table {
	t := render.Table{Columns: []string{"connection", "ok", "class", "count", "loss", "delay", "route"}}
	for _, c := range connections {
		route := render.Text(routeText(c.Route))
		if len(c.Route) > 2 && len(route.String()) > textWidth/2 {
			route = route.Shown(fmt.Sprintf("%s and %d more", c.Route[0], len(c.Route)-1))
		}
		t.AddNoted(told.others(c.Notes), render.Text(c.Name), render.Bool(c.OK), render.Text(c.Class), render.Int(c.Count),
			render.Maybe(c.Loss, render.Probability), render.Maybe(c.Delay, render.Seconds), route)
	}
	return t
}

// notableConnections picks those that fail, and each class's worst in loss and in delay.
func notableConnections(connections []planner.Connection) []planner.Connection {
	type worst struct{ loss, delay *planner.Connection }
	byClass := map[string]worst{}
	for i := range connections {
		c := &connections[i]
		if !c.OK {
			continue
		}
		w := byClass[c.Class]
		if w.loss == nil || *c.Loss > *w.loss.Loss {
			w.loss = c
		}
		if w.delay == nil || *c.Delay > *w.delay.Delay {
			w.delay = c
		}
		byClass[c.Class] = w
	}
	var notable []planner.Connection
	for i := range connections {
		if c := &connections[i]; !c.OK || c == byClass[c.Class].loss || c == byClass[c.Class].delay {
			notable = append(notable, *c)
		}
	}
	return notable
}

// planVerdict says in a line whether a plan passes, and what fails.
func planVerdict(plan *planner.Plan) string {
	if len(plan.Elements) == 0 {
		return "nothing to size; add a VP, a switch or a ring"
	}
	elements, connections := render.Plural(len(plan.Elements), "element"), render.Plural(len(plan.Connections), "connection")
	count := map[planner.Status]int{}
	for _, e := range plan.Elements {
		count[e.Status]++
	}
	if plan.OK {
		if idle := count[planner.StatusIdle]; idle > 0 {
			elements += fmt.Sprintf(" (%s idle)", render.Int(idle))
		}
		return fmt.Sprintf("every target is met, in %s and %s", elements, connections)
	}

	var faults, parts []string
	for _, status := range []planner.Status{planner.StatusOverloaded, planner.StatusInfeasible, planner.StatusUndersized} {
		if count[status] > 0 {
			faults = append(faults, fmt.Sprintf("%s %s", render.Int(count[status]), status))
		}
	}
	if failing := len(plan.Elements) - count[planner.StatusOK] - count[planner.StatusIdle]; failing > 0 {
		parts = append(parts, fmt.Sprintf("%s of %s (%s)", render.Int(failing), elements, strings.Join(faults, ", ")))
	}
	var failing int
	for _, c := range plan.Connections {
		if !c.OK {
			failing++
		}
	}
	if failing > 0 {
		parts = append(parts, fmt.Sprintf("%s of %s", render.Int(failing), connections))
	}
	return "targets are missed, in " + strings.Join(parts, " and ")
}
