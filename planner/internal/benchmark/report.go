//go:build unix

package main

import (
	"fmt"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"golang.org/x/text/number"
)

// report is the rows of two Markdown tables.
type report struct{ targets, costs []string }

func row(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

func (r *report) compare(work, against, target, measured string, met bool) {
	verdict := "missed"
	if met {
		verdict = "met"
	}
	r.targets = append(r.targets, row(work, against, target, measured, verdict))
}

func (r *report) faster(work, against string, target, measured float64) {
	r.compare(work, against, "at least "+digits(target)+" times faster", digits(measured)+" times faster", measured >= target)
}

func (r *report) took(work string, c cost) {
	memory := ""
	if c.memory > 0 {
		memory = megabytes(c.memory)
	}
	r.costs = append(r.costs, row(work, seconds(c.wall), seconds(c.cpu), memory))
}

func (r *report) markdown() string {
	return row("work", "against", "target", "measured", "verdict") + "|---|---|---|---|---|\n" + strings.Join(r.targets, "") + "\n" +
		row("work", "time", "CPU time", "peak memory") + "|---|---|---|---|\n" + strings.Join(r.costs, "")
}

func ratio[T ~int64](a, b T) float64 { return float64(a) / float64(b) }

// digits rounds to three digits, or two below 1.
func digits(x float64) string {
	precision := 3
	if x < 1 {
		precision = 2
	}
	return message.NewPrinter(language.English).Sprint(number.Decimal(x, number.Precision(precision)))
}

func seconds(d time.Duration) string {
	if d < time.Second {
		return digits(1000*d.Seconds()) + " ms"
	}
	return digits(d.Seconds()) + " s"
}

func megabytes(bytes int64) string { return fmt.Sprintf("%.0f MB", float64(bytes)/1e6) }
