package cli

import (
	"context"

	"github.com/spf13/cobra"

	"example.com/atmplan/cmd/internal/render"
)

func newExportCommand(a *app) *cobra.Command {
	var at string
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Print the design file",
		Args:  arguments(0, 0),
		RunE:  func(cmd *cobra.Command, _ []string) error { return runExport(cmd.Context(), a, at) },
	}
	addAtFlag(cmd, &at)
	return cmd
}

func runExport(ctx context.Context, a *app, at string) error {
	w, err := a.open(ctx)
	if err != nil {
		return err
	}
	defer w.close()
	s, err := w.read(ctx, at)
	if err != nil {
		return err
	}
	write := s.design.YAML
	if a.format == render.FormatJSON {
		write = s.design.JSON
	}
	_, err = a.stdout.Write(write())
	return err
}
