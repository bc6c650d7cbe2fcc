package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.com/atmplan/cmd/internal/plot"
	"example.com/atmplan/cmd/internal/render"
	"example.com/atmplan/solvers"
)

// solveModel is one subcommand of solve.
type solveModel struct {
	name, short, long, example string
	flags                      []solveFlag
	needsNoBuffer              bool // it has something to say without --buffer, --loss or --curve

	// prepare reads the flags, and returns their faults before it computes anything.
	prepare func(*flagReader, solveQuestion) (solvedQueue, error)
}

// solvedQueue is a model with its numbers filled in.
type solvedQueue struct {
	unit      string  // what its buffer counts
	least     int     // buffer
	floor     float64 // of the loss, which overload forces at any buffer
	saturated bool    // its load is 1 or more
	notes     []string

	loss    func(buffer int) (float64, error)
	size    func(target float64) (int, error) // the model's own search; may be nil
	details func(buffer int) (figures, error) // what else depends on the buffer; may be nil
	fixed   figures                           // what does not
}

// solveQuestion is what the flags common to all models ask.
type solveQuestion struct {
	buffer int     // negative if not given
	target float64 // 0 if not given
	curve  bool
	plot   string
}

func newSolveCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve MODEL",
		Short: "Run one queueing model, without a project",
		Long: `Run one queueing model on numbers given as flags. --buffer gives the loss at
that buffer, --loss the smallest buffer that meets that target, and --curve the
loss against the buffer.

Bare numbers are cells/s and seconds. Units work too: 10Mb/s, OC-3, 58ms.
The exit status is 1 if no buffer meets --loss.`,
		Example: `  atmplan solve trains --trains 40 --period 50 --loss 1e-9
  atmplan solve fluid --sources 50 --peak 1000 --mean-on 58ms --mean-off 110ms --capacity 24000 --curve
  atmplan solve switch --help`,
	}
	for _, model := range []solveModel{
		trainsModel(), mmdpModel(), fluidModel(), batchModel(), mxg1Model(), switchModel(), ringModel(),
	} {
		cmd.AddCommand(newSolveModelCommand(a, model))
	}
	return cmd
}

func newSolveModelCommand(a *app, model solveModel) *cobra.Command {
	var curve bool
	var plotPath string
	cmd := &cobra.Command{
		Use: model.name, Short: model.short, Long: model.long, Example: model.example,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			reader := &flagReader{cmd: cmd}
			question := readQuestion(reader, model, curve, plotPath)
			err := runSolve(cmd, a, model, reader, question)
			if question.target > 0 && isOverload(err) {
				return refuse("%v", err)
			}
			return err
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	for _, flag := range model.flags {
		flags.String(flag.name, flag.fallback, flag.usage)
	}
	flags.String("buffer", "", "give the loss at a buffer of `K`")
	flags.String("loss", "", "give the smallest buffer that loses at most the share `P`")
	flags.BoolVar(&curve, "curve", false, "give loss against buffer, as far as --buffer, --loss or a loss of 1e-12")
	flags.StringVar(&plotPath, "plot", "", "draw that curve into `FILE`, ending in .svg or .png")
	return cmd
}

func readQuestion(r *flagReader, model solveModel, curve bool, plotPath string) solveQuestion {
	q := solveQuestion{buffer: -1, curve: curve, plot: plotPath}
	switch {
	case r.given("buffer") && r.given("loss"):
		r.fault("give --buffer to find the loss, or --loss to find the buffer, but not both")
	case r.given("buffer"):
		q.buffer = r.whole("buffer", 0, solvers.MaxBuffer)
	case r.given("loss"):
		q.target = r.number("loss", "above 0 and below 1, such as 1e-9", func(p float64) bool { return p > 0 && p < 1 })
	case r.given("plot"):
		q.curve = true
	case !curve && !model.needsNoBuffer:
		r.fault("say what to find: --buffer K for the loss, --loss P for the smallest buffer, or --curve")
	}
	if r.given("plot") {
		if err := plot.CheckPath(plotPath); err != nil {
			r.fault("%v", err)
		}
	}
	return q
}

func isOverload(err error) bool {
	return errors.Is(err, solvers.ErrNoBuffer) || errors.Is(err, solvers.ErrOverloaded)
}

func runSolve(cmd *cobra.Command, a *app, model solveModel, r *flagReader, question solveQuestion) error {
	queue, err := model.prepare(r, question)
	if err != nil {
		return err
	}
	loss := queue.loss
	queue.loss = func(buffer int) (float64, error) {
		if err := cmd.Context().Err(); err != nil {
			return 0, err
		}
		return loss(buffer)
	}
	if question.buffer >= 0 && question.buffer < queue.least {
		return usageError(cmd, "--buffer is %d; this model needs %d or more", question.buffer, queue.least)
	}
	if question.target > 0 {
		if question.buffer, err = queue.smallest(question.target); err != nil {
			return err
		}
	}
	if question.curve || question.plot != "" {
		points, err := queue.curve(question)
		if err != nil {
			return err
		}
		if question.plot != "" {
			if err := curveChart(model, queue, question, points).Save(question.plot); err != nil {
				return err
			}
		}
		if question.curve {
			return a.write(curveResult(model, queue, points))
		}
	}
	var answer figures
	if question.buffer >= 0 {
		if answer, err = queue.at(question.buffer); err != nil {
			return err
		}
	}
	return a.write(append(answer, queue.fixed...).result(model.name, queue.notes))
}

// smallest returns the least buffer that meets a target.
func (q solvedQueue) smallest(target float64) (int, error) {
	if q.size != nil {
		return q.size(target)
	}
	if target <= q.floor {
		return 0, fmt.Errorf("%w: the queue is overloaded, and loses at least %s of its traffic at any buffer; lower the load",
			solvers.ErrNoBuffer, render.Probability(q.floor))
	}
	buffer, err := solvers.SmallestBuffer(q.loss, target, q.least)
	if errors.Is(err, solvers.ErrNoBuffer) {
		err = fmt.Errorf("%w, up to %s; lower the load, or raise --loss", err, render.Plural(solvers.MaxBuffer, q.unit))
	}
	return buffer, err
}

// at returns the figures that depend on the buffer.
func (q solvedQueue) at(buffer int) (figures, error) {
	loss, err := q.loss(buffer)
	if err != nil {
		return nil, err
	}
	answer := figures{countFigure("buffer", "buffer", buffer, q.unit), lossFigure("loss", "loss", loss)}
	if q.details == nil {
		return answer, nil
	}
	details, err := q.details(buffer)
	return append(answer, details...), err
}

// cellQueue starts a queue of cells at a load.
func cellQueue(load float64, loss func(buffer int) (float64, error)) solvedQueue {
	return solvedQueue{
		unit: "cell", loss: loss, floor: max(0, 1-1/load), saturated: load > 1-1e-9,
		fixed: figures{loadFigure("load", "load", load)},
	}
}
