package cli

import (
	"bytes"
	"context"
	"slices"

	"github.com/spf13/cobra"

	"example.com/atmplan/cmd/internal/render"
	"example.com/atmplan/cmd/internal/report"
	"example.com/atmplan/planner"
	"example.com/atmplan/store"
)

type reportOptions struct {
	output    string
	at        string
	plots     int
	revisions int
}

// reportResult is the JSON of the report command.
type reportResult struct {
	Network  string `json:"network"`
	Revision int    `json:"revision"`
	OK       bool   `json:"ok"`
	File     string `json:"file"`
}

func newReportCommand(a *app) *cobra.Command {
	var options reportOptions
	cmd := &cobra.Command{
		Use:   "report -o FILE",
		Short: "Write the plan as one HTML page",
		Long: `Write one HTML page that needs no network: the verdict and the problems, a map,
tables that sort and filter, plots of loss against buffer, and the history of sizes.

The exit status is 0 once the page is written, whether or not the plan passes.`,
		Example: `  atmplan report -o campus.html
  atmplan report -o as-built.html --at as-built
  atmplan report -o full.html --plots 500 --revisions 30`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			switch {
			case options.output == "":
				return usageError(cmd, "name the page with -o FILE, or give -o - for standard output")
			case options.plots < 0 || options.revisions < 0:
				return usageError(cmd, "--plots and --revisions cannot be negative")
			}
			return runReport(cmd.Context(), a, options)
		},
	}
	cmd.Flags().StringVarP(&options.output, "output", "o", "", "write the page to `FILE`, or - for standard output")
	addAtFlag(cmd, &options.at)
	cmd.Flags().IntVar(&options.plots, "plots", 24, "plot at most `N` elements: the failing, then the most loaded")
	cmd.Flags().IntVar(&options.revisions, "revisions", 10, "show the history of the last `N` revisions")
	return cmd
}

func runReport(ctx context.Context, a *app, options reportOptions) error {
	w, s, err := a.openAt(ctx, options.at)
	if err != nil {
		return err
	}
	defer w.close()
	r, err := w.gatherReport(ctx, s, options)
	if err != nil {
		return err
	}
	if options.output == "-" {
		return r.Write(a.stdout)
	}
	var page bytes.Buffer
	if err := r.Write(&page); err != nil {
		return err
	}
	if err := writeFile(options.output, page.Bytes()); err != nil {
		return err
	}

	plan := r.Plan
	record := render.Table{Columns: []string{"network", "revision", "ok", "file"}}
	record.Add(render.Text(plan.Network), revisionCell(plan.Revision), render.Bool(plan.OK), render.Text(options.output))
	return a.write(render.Result{
		JSON:    reportResult{plan.Network, plan.Revision, plan.OK, options.output},
		CSV:     &record,
		Summary: []string{"wrote " + options.output + ": " + r.Verdict},
	})
}

func (w *workspace) gatherReport(ctx context.Context, s snapshot, options reportOptions) (report.Report, error) {
	plan, err := w.plan(ctx, s)
	if err != nil {
		return report.Report{}, err
	}
	plan.Network = w.network
	r := report.Report{Design: s.design, Plan: plan, Verdict: planVerdict(plan), Version: version()}
	if options.plots > 0 {
		bar := w.app.progress("plotting")
		r.Curves, err = planner.Curves(ctx, s.design, planner.Options{Cache: w.cache(ctx), Progress: bar.set}, report.Plotted(plan, options.plots))
		bar.stop()
	}
	if err == nil && options.revisions > 0 {
		r.History, err = w.reportHistory(ctx, plan, options.revisions)
	}
	return r, err
}

// reportHistory returns a plan's revision and those before it, each earlier one
// with the last plan that was made of it.
func (w *workspace) reportHistory(ctx context.Context, plan *planner.Plan, most int) ([]report.Revision, error) {
	revisions, err := w.Log(ctx, w.network)
	if err != nil {
		return nil, err
	}
	revisions = firstOf(slices.DeleteFunc(revisions, func(r store.Revision) bool { return r.Number > plan.Revision }), most)
	plans := map[int]*planner.Plan{plan.Revision: plan}
	keep := func(p *planner.Plan) { plans[p.Revision] = &planner.Plan{OK: p.OK, Elements: p.Elements} }
	left, err := w.planMissing(ctx, revisions[1:], historyPlanning, keep)
	if err != nil {
		return nil, err
	}
	if left > 0 {
		w.app.inform(`the history lacks the sizes of %s; "atmplan log --time 10m" plans more`, render.Plural(left, "revision"))
	}
	history := make([]report.Revision, len(revisions))
	for i, r := range revisions {
		if i > 0 && len(r.Plans) > 0 {
			stored, err := w.Plan(ctx, w.network, r.Number, r.Plans[len(r.Plans)-1].Version)
			if err != nil {
				return nil, err
			}
			keep(stored)
		}
		history[i] = report.Revision{Number: r.Number, Time: r.Time, Author: r.Author, Message: r.Message, Tags: r.Tags, Plan: plans[r.Number]}
	}
	return history, nil
}
