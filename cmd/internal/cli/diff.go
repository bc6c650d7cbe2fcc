package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"example.com/atmplan/cmd/internal/render"
	"example.com/atmplan/planner"
	"example.com/atmplan/planner/design"
	"example.com/atmplan/store"
)

type diffOptions struct {
	at, encoding                string
	exitCode, plans, designOnly bool
}

// diffResult is the JSON of the diff command.
type diffResult struct {
	From    string               `json:"from"`
	To      string               `json:"to"`
	Changes []design.Change      `json:"changes"`
	Sizes   []planner.SizeChange `json:"sizes"`
	// FromOK and ToOK are the plans' verdicts, or nil where nothing was planned.
	FromOK *bool `json:"from_ok"`
	ToOK   *bool `json:"to_ok"`
}

func newDiffCommand(a *app) *cobra.Command {
	var options diffOptions
	cmd := &cobra.Command{
		Use:   "diff [REV [REV]]",
		Short: "Show what changed in the design, and in the sizes",
		Long: `Show the changes from one design to another, field by field, and the buffers,
losses and statuses that moved as a result. This atmplan sizes both sides.

REV is a revision's number, a tag, NETWORK@REV, a network's name for its newest
revision, or a design file. One revision is compared with the newest, and the
newest revision with one file. With no REV, diff shows the last change.

With --plans, diff takes one revision. It compares the plan that another
version of atmplan stored for it with the plan that this version makes.`,
		Example: `  atmplan diff
  atmplan diff as-built
  atmplan diff 2 5 --format json
  atmplan diff campus.yaml --exit-code
  atmplan diff campus@4 trial
  atmplan diff --plans 3`,
		Args: arguments(0, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if options.plans && (len(args) > 1 || options.designOnly) {
				return usageError(cmd, "--plans takes one revision, and does not go with --design-only")
			}
			return runDiff(cmd.Context(), a, args, options)
		},
	}
	addAtFlag(cmd, &options.at)
	addEncodingFlag(cmd, &options.encoding)
	cmd.Flags().BoolVar(&options.exitCode, "exit-code", false, "exit with status 1 if there is a difference")
	cmd.Flags().BoolVar(&options.designOnly, "design-only", false, "leave out the sizes, and so plan nothing")
	cmd.Flags().BoolVar(&options.plans, "plans", false, "compare a revision's stored plan with this version's")
	return cmd
}

func runDiff(ctx context.Context, a *app, args []string, options diffOptions) error {
	c := comparison{app: a, at: options.at, encoding: options.encoding}
	defer c.close()
	compare := c.designs
	if options.plans {
		compare = c.plans
	}
	result, err := compare(ctx, args, options)
	if err == nil {
		err = a.write(result.output(options))
	}
	if err == nil && options.exitCode && len(result.Changes)+len(result.Sizes) > 0 {
		return errNo
	}
	return err
}

func (c *comparison) designs(ctx context.Context, args []string, options diffOptions) (diffResult, error) {
	from, to, err := c.sides(ctx, args)
	if err != nil {
		return diffResult{}, err
	}
	result := diffResult{From: from.label, To: to.label, Changes: design.Diff(from.design, to.design)}
	if len(result.Changes) == 0 || options.designOnly {
		return result, nil
	}
	var plans [2]*planner.Plan
	for i, s := range []side{from, to} {
		if plans[i], err = c.plan(ctx, s); ctx.Err() != nil || errors.Is(err, store.ErrDamaged) {
			return result, cmp.Or(ctx.Err(), err)
		} else if err != nil {
			c.app.warn("the sizes are left out, since %s cannot be planned: %v", s.label, err)
			return result, nil
		}
	}
	result.compare(plans[0], plans[1])
	return result, nil
}

func (c *comparison) plans(ctx context.Context, args []string, _ diffOptions) (diffResult, error) {
	s, err := c.revision(ctx, append(args, "")[0])
	if err != nil {
		return diffResult{}, err
	}
	stored, err := s.in.Plans(ctx, s.in.network, s.revision)
	if err != nil {
		return diffResult{}, err
	}
	var other string
	for _, info := range stored {
		if info.Version != build() {
			other = info.Version
		}
	}
	if other == "" {
		return diffResult{}, fmt.Errorf("no other version of atmplan has stored a plan for %s", s.label)
	}
	before, err := s.in.Plan(ctx, s.in.network, s.revision, other)
	if err != nil {
		return diffResult{}, err
	}
	after, err := c.plan(ctx, s)
	if err != nil {
		return diffResult{}, err
	}
	result := diffResult{From: s.label + " by atmplan " + other, To: s.label + " by atmplan " + build()}
	result.compare(before, after)
	return result, nil
}

func (r *diffResult) compare(before, after *planner.Plan) {
	r.Sizes, r.FromOK, r.ToOK = planner.Sizes(before, after), &before.OK, &after.OK
}

func (r *diffResult) output(options diffOptions) render.Result {
	r.Changes, r.Sizes = append([]design.Change{}, r.Changes...), append([]planner.SizeChange{}, r.Sizes...)
	changes, sizes := changeTable(r.Changes), sizeTable(r.Sizes)
	changes.Title, sizes.Title = "Design", "Sizes"

	both := render.Table{Columns: []string{"part", "kind", "name", "field", "from", "to"}}
	for _, c := range r.Changes {
		both.Add(append([]render.Cell{render.Text("design")}, changeCells(c)...)...)
	}
	for _, s := range r.Sizes {
		both.Add(append([]render.Cell{render.Text("sizes")}, sizeCells(s)...)...)
	}

	var counts []string
	if !options.plans {
		counts = append(counts, render.Plural(len(r.Changes), "change"))
	}
	if r.ToOK != nil {
		counts = append(counts, render.Plural(sizes.Len(), "element")+" moved")
	}
	if both.Len() == 0 {
		counts = []string{"no difference"}
	}
	summary := fmt.Sprintf("%s to %s: %s", r.From, r.To, strings.Join(counts, ", "))
	switch {
	case r.ToOK == nil || *r.FromOK == *r.ToOK:
	case *r.ToOK:
		summary += "; the plan now passes"
	default:
		summary += "; the plan now fails"
	}
	return render.Result{JSON: r, Tables: []render.Table{changes, sizes}, CSV: &both, Summary: []string{summary}}
}
