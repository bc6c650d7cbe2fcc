package cli

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"

	"github.com/spf13/cobra"

	"example.com/atmplan/planner/design"
	"example.com/atmplan/store"
)

type applyOptions struct {
	changeOptions
	encoding string
	dryRun   bool
}

func newApplyCommand(a *app) *cobra.Command {
	var options applyOptions
	cmd := &cobra.Command{
		Use:   "apply FILE",
		Short: "Make the stored design equal to a design file",
		Long: `Make the stored design equal to a design file, in one revision. Items that the
file lacks are removed; to merge instead, use "import". FILE is YAML, JSON or
a workbook, or - for standard input. The project and the network are started if
need be.

The network is that of --network, or else the one that the file names.`,
		Example: `  atmplan apply campus.yaml -m "Second lecture hall"
  atmplan apply campus.yaml --dry-run`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return runApply(cmd.Context(), a, args[0], options) },
	}
	options.addFlags(cmd)
	addEncodingFlag(cmd, &options.encoding)
	cmd.Flags().BoolVar(&options.dryRun, "dry-run", false, "show the changes, and store nothing")
	return cmd
}

func runApply(ctx context.Context, a *app, file string, options applyOptions) error {
	d, err := a.readDesignFile(ctx, file, options.encoding)
	if err != nil {
		return err
	}
	if options.dryRun {
		return previewApply(ctx, a, d, file)
	}
	w, commit, err := a.storeDesign(ctx, d, file, options.changeOptions, "apply "+filepath.Base(file))
	if err != nil {
		return err
	}
	defer w.close()
	return a.writeCommit(w.network, commit)
}

func previewApply(ctx context.Context, a *app, d *design.Design, file string) error {
	network := cmp.Or(a.network, d.Network, networkOfFile(file))
	var newest snapshot
	w, err := a.openProject(ctx, false)
	if err == nil {
		defer w.close()
		if network, err = w.pickOrName(ctx, d.Network, networkOfFile(file)); err == nil {
			newest, err = w.on(network).read(ctx, "")
		}
	}
	if errors.Is(err, store.ErrNoProject) || errors.Is(err, store.ErrNotFound) {
		newest, err = snapshot{design: new(design.Design)}, store.CheckNetworkName(network)
	}
	if err != nil {
		return err
	}
	return a.writePreview(network, store.Commit{Revision: newest.revision, Changes: design.Diff(newest.design, d)})
}
