package cli

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/user"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"example.com/atmplan/planner/design"
	"example.com/atmplan/store"
)

// changeOptions are the flags of every command that makes a revision.
type changeOptions struct {
	message, author string
}

func (c *changeOptions) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&c.message, "message", "m", "", "the `MESSAGE` to keep with the revision")
	cmd.Flags().StringVar(&c.author, "author", "", "the revision's author's `NAME` (default: ATMPLAN_AUTHOR, else the system user)")
}

// note returns the revision's note, with message standing in for -m.
func (c *changeOptions) note(message string) store.Note {
	author := cmp.Or(c.author, os.Getenv("ATMPLAN_AUTHOR"), os.Getenv("USER"), os.Getenv("LOGNAME"))
	if author == "" {
		author = "unknown"
		if u, err := user.Current(); err == nil {
			author = u.Username
		}
	}
	return store.Note{Author: author, Message: cmp.Or(c.message, message)}
}

// change edits the newest design under the write lock, and stores the result
// as a revision if it differs. edit sets the message that stands in for -m.
func (w *workspace) change(ctx context.Context, c changeOptions, edit func(*store.Draft) error) (store.Commit, error) {
	return w.Update(ctx, w.network, func(d *store.Draft) error {
		err := edit(d)
		d.Note = c.note(d.Message)
		return err
	})
}

// changeOrCreate is change for the commands that may start a project or a
// network. The network is that of --network, or else named, or else the only
// one, or else fallback. So that bad input leaves no file behind, edit is first
// tried on an empty design where there is no project.
func (a *app) changeOrCreate(ctx context.Context, named, fallback string, c changeOptions, edit func(*store.Draft) error) (*workspace, store.Commit, error) {
	w, err := a.openProject(ctx, false)
	if errors.Is(err, store.ErrNoProject) {
		if err = tryOnEmpty(cmp.Or(a.network, named, fallback), edit); err == nil {
			w, err = a.openProject(ctx, true)
		}
	}
	if err != nil {
		return nil, store.Commit{}, err
	}
	var commit store.Commit
	if w.network, err = w.pickOrName(ctx, named, fallback); err == nil {
		commit, err = w.change(ctx, c, edit)
	}
	if err != nil {
		w.close()
		return nil, commit, err
	}
	return w, commit, nil
}

func tryOnEmpty(network string, edit func(*store.Draft) error) error {
	if err := store.CheckNetworkName(network); err != nil {
		return err
	}
	draft := store.Draft{Design: &design.Design{Network: network}}
	if err := edit(&draft); err != nil {
		return err
	}
	return draft.Design.Validate()
}

// pickOrName is pickNetwork for a network that need not exist.
func (w *workspace) pickOrName(ctx context.Context, named, fallback string) (string, error) {
	if name := cmp.Or(w.app.network, named); name != "" {
		return name, nil
	}
	if names, err := w.networkNames(ctx); err != nil || len(names) == 0 {
		return fallback, err
	}
	return w.pickNetwork(ctx, "")
}

// storeDesign makes the stored design equal to d, which was read from file.
func (a *app) storeDesign(ctx context.Context, d *design.Design, file string, c changeOptions, message string) (*workspace, store.Commit, error) {
	return a.changeOrCreate(ctx, d.Network, networkOfFile(file), c, func(draft *store.Draft) error {
		draft.Design, draft.Message = d, message
		return nil
	})
}

// networkOfFile names a network that has no other name after its file.
func networkOfFile(file string) string {
	stem := strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
	if file == "-" || store.CheckNetworkName(stem) != nil {
		return "network"
	}
	return stem
}
