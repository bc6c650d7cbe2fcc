package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.com/atmplan/cmd/internal/examples"
	"example.com/atmplan/cmd/internal/render"
	"example.com/atmplan/planner"
	"example.com/atmplan/planner/design"
	"example.com/atmplan/store"
)

type planOptions struct {
	changeOptions
	sizing      sizingOptions
	example, at string
	encoding    string
	adopt       bool
	connections bool
}

func newPlanCommand(a *app) *cobra.Command {
	var options planOptions
	cmd := &cobra.Command{
		Use:   "plan [FILE]",
		Short: "Size every buffer of the network",
		Long: `Size every buffer of the network: each VP, port, switch and ring. A free buffer
gets the smallest size that meets the loss and delay targets, and a given one is
checked. Whatever fails comes first, with what would mend it.

With FILE (- for standard input) or --example, that design is stored as a
revision, and the project is started if need be. The plan is kept with its
revision, unless --growth or --models changes it.

Exit status is 1 if a target is missed.

The examples are ` + strings.Join(examples.Names(), ", ") + ".",
		Example: `  atmplan plan --example campus
  atmplan plan backbone.yaml -m "First design"
  atmplan plan --growth 1.5 --adopt
  atmplan plan --at 3 --format json`,
		Args: arguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := options.check(cmd, len(args) > 0); err != nil {
				return err
			}
			return runPlan(cmd.Context(), a, args, options)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&options.example, "example", "", "plan the example `NAME`")
	flags.BoolVar(&options.adopt, "adopt", false, "write the needed buffers and chosen rates into the design, as a revision")
	flags.BoolVar(&options.connections, "connections", false, "list every connection; in CSV, list them in place of the elements")
	addEncodingFlag(cmd, &options.encoding)
	addAtFlag(cmd, &options.at)
	options.sizing.addFlags(cmd)
	options.addFlags(cmd)
	_ = cmd.RegisterFlagCompletionFunc("example", cobra.FixedCompletions(examples.Names(), cobra.ShellCompDirectiveNoFileComp)) // the flag exists
	return cmd
}

func (o *planOptions) check(cmd *cobra.Command, hasFile bool) error {
	hasExample := cmd.Flags().Changed("example")
	switch {
	case hasExample && o.example == "":
		return usageError(cmd, "--example is empty; the examples are %s", strings.Join(examples.Names(), ", "))
	case hasFile && hasExample:
		return usageError(cmd, "give a design file or --example, not both")
	case o.at != "" && (hasFile || hasExample):
		return usageError(cmd, "--at plans a stored revision, so it takes no design file and no --example")
	case o.at != "" && o.adopt:
		return usageError(cmd, `--adopt changes the newest revision, so it takes no --at; use "atmplan revert" or "atmplan fork" first`)
	}
	return o.sizing.check(cmd)
}

// planning is one run of the plan command.
type planning struct {
	planOptions
	app   *app
	w     *workspace // nil for an example that is not stored
	cache *planner.Cache
	snapshot
	plan *planner.Plan // of the snapshot, under the options
}

func runPlan(ctx context.Context, a *app, args []string, options planOptions) error {
	p := &planning{planOptions: options, app: a}
	defer func() {
		if p.w != nil {
			p.w.close()
		}
	}()
	var err error
	switch {
	case len(args) > 0:
		err = p.planFile(ctx, args[0])
	case options.example != "":
		err = p.planExample(ctx)
	default:
		err = p.planStored(ctx)
	}
	if err == nil && options.adopt {
		err = p.adoptSizes(ctx)
	}
	if err == nil {
		err = p.keep(ctx)
	}
	if err != nil {
		return err
	}

	title := options.sizing.title(p.plan.Network, p.plan.Revision)
	if err := a.write(planResult(p.plan, title, options.connections, a.format)); err != nil || p.plan.OK {
		return err
	}
	return errNo
}

func (p *planning) size(ctx context.Context) (err error) {
	p.plan, err = withPlanner(ctx, p.app, p.design, p.sizing, p.cache, planner.Make)
	return err
}

func (p *planning) planStored(ctx context.Context) (err error) {
	if p.w, err = p.app.open(ctx); err != nil {
		return err
	}
	if p.snapshot, err = p.w.read(ctx, p.at); err != nil {
		return err
	}
	p.cache = p.w.cache(ctx)
	return p.size(ctx)
}

func (p *planning) planFile(ctx context.Context, file string) (err error) {
	if p.design, err = p.app.readDesignFile(ctx, file, p.encoding); err != nil {
		return err
	}
	if _, err := p.lookAtProject(ctx, file); err != nil {
		return err
	}
	return p.sizeAndStore(ctx, file, "plan "+filepath.Base(file))
}

func (p *planning) planExample(ctx context.Context) error {
	data, err := examples.Read(p.example)
	if err != nil {
		return err
	}
	if p.design, err = design.Parse(p.example, data); err != nil {
		return err
	}
	holdsOthers, err := p.lookAtProject(ctx, p.example)
	if err != nil {
		return err
	}
	if !holdsOthers || p.app.projectNamed {
		return p.sizeAndStore(ctx, p.example, "plan --example "+p.example)
	}
	if p.adopt {
		return fmt.Errorf("%s holds other networks, so the example is not stored there and cannot be adopted; name a project with --project", p.app.project)
	}
	p.app.inform("%s holds other networks, so the example is not stored; to store it, name a project with --project", p.app.project)
	return p.size(ctx)
}

// lookAtProject takes what the project, if there is one, has solved for the
// network that a design will go to. It reports whether there are other networks.
func (p *planning) lookAtProject(ctx context.Context, file string) (holdsOthers bool, err error) {
	p.cache = planner.NewCache()
	w, err := p.app.openProject(ctx, false)
	if errors.Is(err, store.ErrNoProject) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	defer w.close()
	if w.network, err = w.pickOrName(ctx, p.design.Network, networkOfFile(file)); err != nil {
		return false, err
	}
	p.cache = w.cache(ctx)
	names, err := w.networkNames(ctx)
	return slices.ContainsFunc(names, func(name string) bool { return name != w.network }), err
}

// sizeAndStore plans first, so that a design that cannot be planned is not stored.
func (p *planning) sizeAndStore(ctx context.Context, file, message string) error {
	if err := p.size(ctx); err != nil {
		return err
	}
	w, commit, err := p.app.storeDesign(ctx, p.design, file, p.changeOptions, message)
	p.w, p.revision = w, commit.Revision
	return err
}

var errOvertaken = errors.New("another command stored a revision meanwhile")

// adoptSizes stores the sizes as a revision, and plans that. The project is not
// locked while they are computed, so it starts again if the design moves on.
func (p *planning) adoptSizes(ctx context.Context) error {
	for {
		adopted, err := withPlanner(ctx, p.app, p.design, p.sizing, p.cache, planner.Adopt)
		if err != nil {
			return err
		}
		commit, err := p.w.change(ctx, p.changeOptions, func(d *store.Draft) error {
			if d.Base != p.revision {
				return errOvertaken
			}
			d.Design, d.Message = adopted, p.sizing.title("adopt the plan", 0)
			return nil
		})
		if errors.Is(err, errOvertaken) {
			if p.snapshot, err = p.w.read(ctx, ""); err == nil {
				continue
			}
		}
		if err != nil {
			return err
		}
		p.snapshot = snapshot{adopted, commit.Revision}
		if err := p.size(ctx); err != nil {
			return err
		}
		p.tellAdopted(commit)
		return nil
	}
}

func (p *planning) tellAdopted(commit store.Commit) {
	if commit.Stored {
		p.app.inform("adopted %s as revision %d", render.Plural(len(commit.Changes), "size"), commit.Revision)
	} else {
		p.app.inform("the design already holds these sizes, so there is no new revision")
	}
	if unsized := slices.IndexFunc(p.plan.Elements, func(e planner.Element) bool { return e.Needed == nil && !e.Status.Passes() }); unsized >= 0 {
		e := p.plan.Elements[unsized]
		p.app.warn("an element with no size, such as %s %q, is left as it was; mend it and adopt again", e.Kind, e.Name)
	}
}

// keep names the plan after its revision, and stores it if it is of today's
// traffic. An adopted design gets such a plan too, which the next question needs.
func (p *planning) keep(ctx context.Context) error {
	if p.w == nil {
		p.plan.Network = cmp.Or(p.app.network, p.plan.Network)
		return nil
	}
	p.plan.Network, p.plan.Revision = p.w.network, p.revision
	switch {
	case p.sizing.isDefault():
		return p.w.keepPlan(ctx, p.plan, p.cache)
	case p.adopt:
		today, err := p.app.makePlan(ctx, p.snapshot, p.cache)
		if err != nil {
			return err
		}
		return p.w.keepPlan(ctx, today, p.cache)
	default:
		return nil
	}
}
