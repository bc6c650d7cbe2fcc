package cli

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"time"

	"example.com/atmplan/planner"
	"example.com/atmplan/store"
)

// cache returns the problems that this build has solved for the network. Where
// there are none to be had, planning only takes longer.
func (w *workspace) cache(ctx context.Context) *planner.Cache {
	if w.solved == nil {
		w.solved = planner.NewCache()
		if data, _ := w.Cache(ctx, w.network, build()); data != nil && w.solved.UnmarshalBinary(data) != nil {
			w.solved = planner.NewCache()
		}
	}
	return w.solved
}

// plan returns this build's plan of a revision: the stored one, or else a new
// one. It stores nothing.
func (w *workspace) plan(ctx context.Context, s snapshot) (*planner.Plan, error) {
	plan, err := w.Plan(ctx, w.network, s.revision, build())
	if !errors.Is(err, store.ErrNotFound) {
		return plan, err
	}
	return w.app.makePlan(ctx, s, w.cache(ctx))
}

func (a *app) makePlan(ctx context.Context, s snapshot, cache *planner.Cache) (*planner.Plan, error) {
	bar := a.progress("sizing")
	defer bar.stop()
	plan, err := planner.Make(ctx, s.design, planner.Options{Cache: cache, Progress: bar.set})
	if err != nil {
		return nil, err
	}
	plan.Revision = s.revision
	return plan, nil
}

// keepPlan stores the plan of a revision, as made with the default options, and
// the problems that were solved for it. The plan is worth having all the same,
// so a read-only project or a full disk is no error.
func (w *workspace) keepPlan(ctx context.Context, plan *planner.Plan, cache *planner.Cache) error {
	plan.Network = w.network
	stored, err := w.Plans(ctx, w.network, plan.Revision)
	if err != nil {
		return err
	}
	known := slices.ContainsFunc(stored, func(info store.PlanInfo) bool { return info.Version == build() })
	if len(stored) > 0 && !known {
		if err := w.compareWithStored(ctx, plan, stored[len(stored)-1].Version); err != nil {
			return err
		}
	}
	if !known {
		err = w.SavePlan(ctx, plan, build())
		known = err == nil
	}
	if err == nil && cache != nil {
		err = w.keepCache(ctx, cache)
	}
	switch {
	case errors.Is(err, store.ErrReadOnly) && !known:
		w.app.inform("%s is read-only, so the plan was not stored", w.app.project)
	case errors.Is(err, store.ErrDisk) && !known:
		w.app.warn("%s: %v, so the plan was not stored", w.app.project, store.ErrDisk)
	case !errors.Is(err, store.ErrReadOnly) && !errors.Is(err, store.ErrDisk):
		return err
	}
	return nil
}

// keepCache leaves the file alone where a plan is only being repeated.
func (w *workspace) keepCache(ctx context.Context, cache *planner.Cache) error {
	data, err := cache.MarshalBinary()
	if err != nil {
		return err
	}
	if stored, err := w.Cache(ctx, w.network, build()); err != nil || bytes.Equal(stored, data) {
		return err
	}
	return w.SaveCache(ctx, w.network, build(), data)
}

// compareWithStored warns if another version sized the same revision differently.
func (w *workspace) compareWithStored(ctx context.Context, plan *planner.Plan, version string) error {
	earlier, err := w.Plan(ctx, w.network, plan.Revision, version)
	if err != nil {
		return err
	}
	for _, size := range planner.Sizes(earlier, plan) {
		if size.Field != planner.FieldLoss && size.Field != planner.FieldDelay {
			w.app.warn(`atmplan %s sized revision %d differently; "atmplan diff --plans %d" shows both`, version, plan.Revision, plan.Revision)
			break
		}
	}
	return nil
}

// historyPlanning is how long log and report spend on revisions that have no plan.
// Tests lengthen it, so that they hold on a slow machine.
var historyPlanning = 5 * time.Second

// planMissing plans the revisions that have no stored plan, in the order given,
// until limit has passed. It hands each plan to found, and stores it if it
// can: a reading command neither waits for a writer nor fails for want of room.
// It returns how many revisions it did not reach.
func (w *workspace) planMissing(ctx context.Context, revisions []store.Revision, limit time.Duration, found func(*planner.Plan)) (left int, err error) {
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	keep := true
	for _, r := range revisions {
		if len(r.Plans) > 0 {
			continue
		}
		d, err := w.Design(limited, w.network, r.Number)
		if err != nil && limited.Err() == nil {
			return 0, err
		}
		var plan *planner.Plan
		if err == nil {
			plan, err = w.app.makePlan(limited, snapshot{d, r.Number}, w.cache(ctx))
		}
		switch {
		case err == nil:
			found(plan)
			keep = keep && w.TrySavePlan(ctx, plan, build()) == nil
		case limited.Err() != nil:
			left++
		default:
			w.app.warn("revision %d cannot be planned: %v", r.Number, err)
		}
	}
	return left, ctx.Err()
}

// keepSolved saves what a command has solved, after it has stored a revision. That
// only saves the next command time, so a failure is no more than a warning.
func (w *workspace) keepSolved(ctx context.Context) {
	if err := w.keepCache(ctx, w.cache(ctx)); err != nil {
		w.app.warn("the revision is stored, but the next plan will take longer: %v", err)
	}
}
