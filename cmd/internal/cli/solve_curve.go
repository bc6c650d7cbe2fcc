package cli

import (
	"errors"
	"slices"

	"example.com/atmplan/cmd/internal/plot"
	"example.com/atmplan/cmd/internal/render"
	"example.com/atmplan/solvers"
)

// solveCurve is the JSON of solve --curve.
type solveCurve struct {
	Model  string    `json:"model"`
	Points []figures `json:"points"`
	Notes  []string  `json:"notes"`
}

// curve returns the figures at round buffers, up to and including the one that
// the question gave or found.
func (q solvedQueue) curve(question solveQuestion) ([]figures, error) {
	const (
		mostSteps     = 25
		usualEnd      = 1e-12
		saturatedEnd  = 1e-4 // at load 1 the loss falls only as 1/buffer
		nearItsBottom = 1.01
	)
	last := question.buffer
	if last < 0 {
		end := usualEnd
		if q.saturated {
			end = max(saturatedEnd, min(nearItsBottom*q.floor, (1+q.floor)/2))
		}
		var err error
		if last, err = q.smallest(end); errors.Is(err, solvers.ErrNoBuffer) {
			last = solvers.MaxBuffer
		} else if err != nil {
			return nil, err
		}
	}
	step := 1
	for i := 0; step*mostSteps < last; i++ {
		step = step * []int{4, 5, 4}[i%3] / 2 // 1, 2, 5, 10, …
	}
	var buffers []int
	for buffer := 0; buffer < last; buffer += step {
		buffers = append(buffers, max(buffer, q.least))
	}
	var points []figures
	for _, buffer := range slices.Compact(append(buffers, last)) {
		point, err := q.at(buffer)
		if err != nil {
			return nil, err
		}
		point[0].cell = render.Int(buffer)
		points = append(points, point)
	}
	return points, nil
}

func curveResult(model solveModel, queue solvedQueue, points []figures) render.Result {
	return render.Result{
		Tables:  []render.Table{*rowsOf(points, func(f figure) string { return f.label })},
		Summary: queue.notes,
		CSV:     rowsOf(points, func(f figure) string { return f.field }),
		JSON:    solveCurve{model.name, points, append([]string{}, queue.notes...)},
	}
}

func curveChart(model solveModel, queue solvedQueue, question solveQuestion, points []figures) plot.Chart {
	chart := plot.Chart{Title: model.short, X: plot.Axis{Label: "buffer (" + queue.unit + "s)"}, Y: plot.Axis{Label: "loss"}}
	for i, first := range points[0] {
		if !first.isLoss {
			continue
		}
		chart.Y.Log = chart.Y.Log || first.value > 0
		series := plot.Series{Name: first.label}
		for _, point := range points {
			series.Points = append(series.Points, plot.Point{X: point[0].value, Y: point[i].value})
		}
		chart.Series = append(chart.Series, series)
	}
	if question.target > 0 {
		chart.Levels = []plot.Level{{Name: "target " + render.Probability(question.target).String(), Y: question.target}}
		chart.Marks = []plot.Mark{{Name: render.Plural(question.buffer, queue.unit), X: float64(question.buffer)}}
	}
	return chart
}
