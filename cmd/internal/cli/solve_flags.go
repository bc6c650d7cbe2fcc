package cli

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"example.com/atmplan/cmd/internal/render"
	"example.com/atmplan/planner/design"
)

// solveFlag is a flag of one model. Each is kept as text until a flagReader
// reads it, so that all faults can be reported together.
type solveFlag struct{ name, fallback, usage string }

// flagReader reads a model's flags. A flag that is missing or wrong reads as
// zero, and shows in err.
type flagReader struct {
	cmd     *cobra.Command
	missing []string
	faults  []string
}

func (r *flagReader) given(name string) bool { return r.cmd.Flags().Changed(name) }

func (r *flagReader) fault(format string, args ...any) {
	r.faults = append(r.faults, fmt.Sprintf(format, args...))
}

func (r *flagReader) err() error {
	faults := r.faults
	if len(r.missing) > 0 {
		faults = append([]string{"this model needs " + strings.Join(r.missing, ", ")}, faults...)
	}
	if len(faults) == 0 {
		return nil
	}
	return usageError(r.cmd, "%s", strings.Join(faults, "\n"))
}

// readFlag parses a flag's text. The errors of parse start with that text.
func readFlag[T any](r *flagReader, name string, parse func(text string) (T, error)) T {
	var zero T
	text := r.cmd.Flag(name).Value.String()
	if text == "" && !r.given(name) {
		r.missing = append(r.missing, "--"+name)
		return zero
	}
	value, err := parse(text)
	if err != nil {
		r.fault("--%s %v", name, err)
		return zero
	}
	return value
}

// within parses a number, and holds it to a range that expected describes.
func within(parse func(string) (float64, error), expected string, ok func(float64) bool) func(string) (float64, error) {
	return func(text string) (float64, error) {
		x, err := parse(text)
		if err == nil && !ok(x) {
			err = fmt.Errorf("%q is out of range; it must be %s", text, expected)
		}
		return x, err
	}
}

// aboveZero keeps a quantity far enough inside a float that products of a few still fit.
func aboveZero(parse func(string) (float64, error)) func(string) (float64, error) {
	return within(within(parse, "above 0", func(x float64) bool { return x > 0 }),
		"between 1e-30 and 1e30", func(x float64) bool { return x >= 1e-30 && x <= 1e30 })
}

func wholeNumber(least, most int) func(string) (float64, error) {
	return within(design.ParseNumber, fmt.Sprintf("a whole number from %d to %s", least, render.Int(most)),
		func(x float64) bool { return x == math.Trunc(x) && x >= float64(least) && x <= float64(most) })
}

// bareOr takes a number without a unit as it stands, and parses any other text.
func bareOr(withUnit func(string) (float64, error)) func(string) (float64, error) {
	return func(text string) (float64, error) {
		if x, err := design.ParseNumber(text); err == nil && !strings.Contains(text, "%") {
			return x, nil
		}
		return withUnit(text)
	}
}

// parseSeconds reads a time.
func parseSeconds(text string) (float64, error) {
	return bareOr(func(text string) (float64, error) {
		t, err := design.ParseTime(text)
		return t.Seconds(), err
	})(text)
}

func (r *flagReader) whole(name string, least, most int) int {
	return int(readFlag(r, name, wholeNumber(least, most)))
}

func (r *flagReader) number(name, expected string, ok func(float64) bool) float64 {
	return readFlag(r, name, within(design.ParseNumber, expected, ok))
}

func (r *flagReader) seconds(name string) float64 { return readFlag(r, name, aboveZero(parseSeconds)) }

// rateIn parses a rate. convert turns one with a unit into the flag's own, or
// says that it cannot.
func rateIn(examples string, convert func(design.Rate) (float64, bool)) func(string) (float64, error) {
	return func(text string) (float64, error) {
		rate, err := design.ParseRate(text)
		if err != nil {
			return 0, err
		}
		x, ok := convert(rate)
		if !ok {
			return 0, fmt.Errorf("%q is the wrong kind of rate; write one such as %s", text, examples)
		}
		return x, nil
	}
}

func (r *flagReader) cellRate(name string) float64 {
	return readFlag(r, name, aboveZero(bareOr(rateIn("1000, 10Mb/s or OC-3", func(rate design.Rate) (float64, bool) {
		return rate.CellRate(), !rate.IsAuto() && rate.Unit != design.PacketsPerSecond && rate.Unit != design.FramesPerSecond
	}))))
}

// list reads numbers that commas separate.
func (r *flagReader) list(name string, parse func(string) (float64, error)) []float64 {
	return readFlag(r, name, func(text string) ([]float64, error) {
		var values []float64
		var faults []error
		for item := range strings.SplitSeq(text, ",") {
			x, err := parse(item)
			values, faults = append(values, x), append(faults, err)
		}
		return values, errors.Join(faults...)
	})
}
