package cli

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"example.com/atmplan/cmd/internal/render"
)

// figure is one number that a model gives.
type figure struct {
	field  string  // in JSON and CSV
	label  string  // for people
	value  float64 // NaN where the figure does not exist
	cell   render.Cell
	isLoss bool
}

type figures []figure

func countFigure(field, label string, count int, unit string) figure {
	return figure{field: field, label: label, value: float64(count), cell: render.Int(count).Shown(render.Plural(count, unit))}
}

func lossFigure(field, label string, loss float64) figure {
	return figure{field: field, label: label, value: loss, cell: render.Probability(loss), isLoss: true}
}

func loadFigure(field, label string, load float64) figure {
	return figure{field: field, label: label, value: load, cell: render.Percent(load)}
}

func timeFigure(field, label string, seconds float64) figure {
	return figure{field: field, label: label, value: seconds, cell: render.Seconds(seconds)}
}

func numberFigure(field, label string, value float64, unit string) figure {
	cell := render.Number(value)
	if !math.IsNaN(value) {
		cell = cell.Shown(strings.TrimSpace(cell.String() + " " + unit))
	}
	return figure{field: field, label: label, value: value, cell: cell}
}

// appendMembers appends the figures as the members of a JSON object.
func (all figures) appendMembers(object []byte) ([]byte, error) {
	for i, f := range all {
		value := &f.value
		if math.IsNaN(f.value) || math.IsInf(f.value, 0) {
			value = nil
		}
		encoded, err := json.Marshal(value)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			object = append(object, ',')
		}
		object = fmt.Appendf(object, "%q:%s", f.field, encoded)
	}
	return object, nil
}

// MarshalJSON writes one flat object, in the figures' order.
func (all figures) MarshalJSON() ([]byte, error) {
	object, err := all.appendMembers([]byte{'{'})
	return append(object, '}'), err
}

// solveAnswer is the JSON of solve: the model, its figures and its notes, all in one object.
type solveAnswer struct {
	model   string
	figures figures
	notes   []string
}

func (s solveAnswer) MarshalJSON() ([]byte, error) {
	notes, err := json.Marshal(append([]string{}, s.notes...))
	if err != nil {
		return nil, err
	}
	object, err := s.figures.appendMembers(fmt.Appendf(nil, `{"model":%q,`, s.model))
	return fmt.Appendf(object, `,"notes":%s}`, notes), err
}

// result shows people one figure a line, and gives CSV one row.
func (all figures) result(model string, notes []string) render.Result {
	lines := render.Table{Columns: []string{"figure", "value"}}
	for _, f := range all {
		lines.Add(render.Text(f.label), render.Text(f.cell.String()))
	}
	return render.Result{
		Tables: []render.Table{lines}, Summary: notes,
		CSV: rowsOf([]figures{all}, func(f figure) string { return f.field }), JSON: solveAnswer{model, all, notes},
	}
}

// rowsOf makes a table with a column for each figure.
func rowsOf(rows []figures, heading func(figure) string) *render.Table {
	var table render.Table
	for _, f := range rows[0] {
		table.Columns = append(table.Columns, heading(f))
	}
	for _, row := range rows {
		cells := make([]render.Cell, len(row))
		for i, f := range row {
			cells[i] = f.cell
		}
		table.Add(cells...)
	}
	return &table
}
