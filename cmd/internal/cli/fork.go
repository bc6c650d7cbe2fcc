package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
)

type forkOptions struct {
	changeOptions
	at string
}

func newForkCommand(a *app) *cobra.Command {
	var options forkOptions
	cmd := &cobra.Command{
		Use:   "fork NETWORK",
		Short: "Start an alternative design from a revision",
		Long: `Start a network called NETWORK, whose first revision is a copy of a revision of
this one. Each then has its own history. Once a project holds several networks,
commands need --network.`,
		Example: `  atmplan fork trial
  atmplan fork cheaper --network campus --at as-built
  atmplan diff campus trial`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return runFork(cmd.Context(), a, args[0], options) },
	}
	options.addFlags(cmd)
	addAtFlag(cmd, &options.at)
	return cmd
}

func runFork(ctx context.Context, a *app, name string, options forkOptions) error {
	w, err := a.open(ctx)
	if err != nil {
		return err
	}
	defer w.close()
	revision, err := w.Resolve(ctx, w.network, options.at)
	if err != nil {
		return err
	}
	origin := fmt.Sprintf("revision %d of %s", revision, w.network)
	commit, err := w.Fork(ctx, w.network, revision, name, options.note("fork from "+origin))
	if err != nil {
		return err
	}
	result := commitOutput(name, commit, fmt.Sprintf("%s: started from %s; commands now need --network", name, origin))
	result.Tables = nil // to a reader, a copy is no change
	return a.write(result)
}
