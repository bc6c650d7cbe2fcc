package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"example.com/atmplan/planner"
	"example.com/atmplan/planner/design"
	"example.com/atmplan/store"
)

// workspace is an open project, with the network that a command works on.
type workspace struct {
	*store.Project
	app     *app
	network string
	solved  *planner.Cache // read at its first use
}

// snapshot is one revision of a network.
type snapshot struct {
	design   *design.Design
	revision int
}

// open opens a project that exists, and picks the network.
func (a *app) open(ctx context.Context) (*workspace, error) {
	w, err := a.openProject(ctx, false)
	if err != nil {
		return nil, err
	}
	if w.network, err = w.pickNetwork(ctx, ""); err != nil {
		w.close()
		return nil, err
	}
	return w, nil
}

// openAt opens a project as open does, and reads the revision that at names.
func (a *app) openAt(ctx context.Context, at string) (*workspace, snapshot, error) {
	w, err := a.open(ctx)
	if err != nil {
		return nil, snapshot{}, err
	}
	s, err := w.read(ctx, at)
	if err != nil {
		w.close()
		return nil, s, err
	}
	return w, s, nil
}

// openProject opens the project, and picks no network.
func (a *app) openProject(ctx context.Context, create bool) (*workspace, error) {
	project, err := store.Open(ctx, a.project, store.Options{
		Create: create,
		Notify: func(message string) { a.inform("%s", message) },
	})
	if err != nil {
		return nil, withWayToStart(err)
	}
	return &workspace{Project: project, app: a}, nil
}

const wayToStart = `"atmplan init NETWORK", "atmplan apply FILE" or "atmplan plan --example campus"`

func withWayToStart(err error) error {
	if errors.Is(err, store.ErrNoProject) {
		return fmt.Errorf("%w\nName another with --project, or start one with %s", err, wayToStart)
	}
	return err
}

// close releases the project. Whatever was stored is on the disk by then.
func (w *workspace) close() { _ = w.Close() }

func (w *workspace) networkNames(ctx context.Context) ([]string, error) {
	networks, err := w.Networks(ctx)
	names := make([]string, len(networks))
	for i, n := range networks {
		names[i] = n.Name
	}
	return names, err
}

// pickNetwork returns the network of --network, or else the only one, or else
// likely if the project holds it.
func (w *workspace) pickNetwork(ctx context.Context, likely string) (string, error) {
	names, err := w.networkNames(ctx)
	switch wanted := w.app.network; {
	case err != nil:
		return "", err
	case len(names) == 0:
		return "", fmt.Errorf("%s holds no network; start one with %s", w.app.project, wayToStart)
	case wanted != "" && !slices.Contains(names, wanted):
		return "", fmt.Errorf("%s holds no network %q; %s", w.app.project, wanted, design.Suggest(wanted, names))
	case wanted != "":
		return wanted, nil
	case len(names) == 1:
		return names[0], nil
	case slices.Contains(names, likely):
		return likely, nil
	}
	return "", w.severalNetworks(names)
}

func (w *workspace) severalNetworks(names []string) error {
	const most = 12
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, strconv.Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, "…")
	}
	return fmt.Errorf("%s holds %d networks (%s); choose one with --network", w.app.project, len(names), strings.Join(quoted, ", "))
}

// addAtFlag lets a command read an earlier revision.
func addAtFlag(cmd *cobra.Command, at *string) {
	cmd.Flags().StringVar(at, "at", "", "use revision `REV`, a number or a tag, in place of the newest")
}

// read returns the revision that at names, or the newest if at is empty.
func (w *workspace) read(ctx context.Context, at string) (snapshot, error) {
	revision, err := w.Resolve(ctx, w.network, at)
	if err != nil {
		return snapshot{}, err
	}
	d, err := w.Design(ctx, w.network, revision)
	return snapshot{d, revision}, err
}

// on returns the workspace of another network of the same project.
func (w *workspace) on(network string) *workspace {
	return &workspace{Project: w.Project, app: w.app, network: network}
}

// splitRevision splits NETWORK@REV. A tag holds no @, so the last one counts.
func splitRevision(word string) (network, rev string) {
	if i := strings.LastIndex(word, "@"); i >= 0 {
		return word[:i], word[i+1:]
	}
	return "", word
}
