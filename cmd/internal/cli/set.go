package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"example.com/atmplan/planner/design"
	"example.com/atmplan/store"
)

func newSetCommand(a *app) *cobra.Command {
	var change changeOptions
	cmd := &cobra.Command{
		Use:   "set KIND NAME [FIELD=VALUE...]",
		Short: "Create or change one item",
		Long: `Create or change one item, in one revision. Values are written as in a design
file. An empty value unsets a field. A list is separated by commas, with double
quotes round a name that holds one.

The kinds, and their fields:

` + fieldsHelp(),
		Example: `  atmplan set connection phones count=600 -m "New office"
  atmplan set class voice type=cbr rate=64kb/s aal=1 loss=1e-9
  atmplan set vp east 'path=Atlanta,"Washington, DC"' rate=DS3
  atmplan set ring lab sync.loss=1e-6
  atmplan set vp media buffer=`,
		Args:              arguments(2, -1),
		ValidArgsFunction: a.completeItem,
		RunE: func(cmd *cobra.Command, args []string) error {
			for _, assignment := range args[2:] {
				if !strings.Contains(assignment, "=") {
					return usageError(cmd, `%q is not FIELD=VALUE; quote a value that holds a space, as in "rate=10 Mb/s"`, assignment)
				}
			}
			return runSet(cmd.Context(), a, args, change)
		},
	}
	change.addFlags(cmd)
	return cmd
}

func fieldsHelp() string {
	const width, indent = 78, "             "
	var lines []string
	for _, kind := range design.Kinds() {
		line := fmt.Sprintf("  %-11s", kind)
		for _, field := range design.Fields(kind) {
			if len(line)+1+len(field.Name) > width {
				lines, line = append(lines, line), indent
			}
			line += " " + field.Name
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

func runSet(ctx context.Context, a *app, args []string, change changeOptions) error {
	kind, err := design.ParseKind(args[0])
	if err != nil {
		return err
	}
	w, err := a.open(ctx)
	if err != nil {
		return err
	}
	defer w.close()

	var unknown error // why the item had to be created
	commit, err := w.change(ctx, change, func(d *store.Draft) error {
		d.Message = "set " + strings.Join(args, " ")
		var item design.Item
		if item, unknown = d.Design.Item(kind, args[1]); unknown != nil {
			item = d.Design.Add(kind, args[1])
		}
		return assign(item, kind, args[2:])
	})
	if _, invalid := errors.AsType[design.Errors](err); invalid && unknown != nil {
		return fmt.Errorf("%w\nIt would be a new item: %w", err, unknown)
	}
	if err != nil {
		return err
	}
	return a.writeCommit(w.network, commit)
}

// assign sets an item's fields from FIELD=VALUE words, and reports every fault.
func assign(item design.Item, kind design.Kind, assignments []string) error {
	var faults []error
	seen := map[string]bool{}
	for _, assignment := range assignments {
		name, value, _ := strings.Cut(assignment, "=")
		if field, err := design.FieldNamed(kind, name); err == nil {
			if seen[field.Name] {
				faults = append(faults, fmt.Errorf("%s %q: %s is given twice; keep one", kind, item.Name(), field.Name))
			}
			seen[field.Name] = true
		}
		faults = append(faults, item.Set(name, value))
	}
	return errors.Join(faults...)
}
