package planner

import (
	"context"
	"math"
	"slices"

	"example.com/atmplan/planner/design"
)

// Remedy is a set of changes to the design with which a refused request fits. It
// has been tried.
type Remedy struct {
	By      Means           `json:"by"`
	Changes []design.Change `json:"changes"`
}

// Means is what a Remedy changes.
type Means string

// The means of a remedy.
const (
	ByBuffer Means = "buffer" // buffers alone
	ByRate   Means = "rate"   // faster VPs, with the links and other buffers that those need
)

// remedies returns the ways that it finds to let a refused request in.
func (c *candidate) remedies(ctx context.Context) ([]Remedy, error) {
	remedies := []Remedy{}
	confirm := func(by Means, found *attempt, may leeway) (err error) {
		if found.fits() && c.local != c.whole {
			found, err = c.whole.try(ctx, found.upgrades, may, c.request.Connection)
		}
		if err == nil && found.fits() && len(found.upgrades) > 0 {
			remedies = append(remedies, Remedy{by, found.upgrades.changes(c.whole.before.network)})
		}
		return err
	}

	resized, err := c.local.try(ctx, nil, anyBuffer, c.request.Connection)
	if err == nil {
		err = confirm(ByBuffer, resized, anyBuffer)
	}
	if err != nil {
		return nil, err
	}

	if len(c.request.Route) > maxRaisedRoute {
		return remedies, nil
	}
	// A faster VP sends CBR on in tighter trains, so that with its buffer held the next
	// must be faster still. Where buffers alone cannot do, they may grow with the rates.
	search, err := c.newRateRemedy(c.request.Resize || (len(remedies) == 0 && len(c.request.Route) > 1))
	if err != nil {
		return nil, err
	}
	faster, err := search.find(ctx)
	if err == nil && faster.upgrades.raiseAnyRate() {
		err = confirm(ByRate, faster, search.may)
	}
	return remedies, err
}

// rateRemedy searches for the least rates of a route's VPs that let a request in.
type rateRemedy struct {
	*candidate
	vps    []string // of the route, in both directions
	resize bool     // whether their buffers may change too
	may    leeway

	failing map[item]float64 // for each raised VP, a rate that is too low
	rates   upgrades
}

const (
	maxRaises      = 100 // steps by which the rates of a route go up
	maxRaisedRoute = 20  // VPs; each takes some ten plans of the whole route
)

func (c *candidate) newRateRemedy(resize bool) (*rateRemedy, error) {
	vps, err := c.local.before.routeVPs(c.request.Connection)
	r := &rateRemedy{candidate: c, vps: vps, resize: resize, failing: map[item]float64{}, rates: upgrades{}}
	r.may = leeway{links: true, buffer: func(e *sized) bool { return resize || !r.raisable(e) }}
	return r, err
}

func (r *rateRemedy) raisable(e *sized) bool {
	return e.vp != nil && !e.autoRate() && slices.Contains(r.vps, e.Name)
}

// find raises whichever VP is most to blame until the request fits, in steps that
// grow, and then lowers each as far as it will go.
func (r *rateRemedy) find(ctx context.Context) (*attempt, error) {
	var raised []item
	for range maxRaises {
		t, err := r.local.try(ctx, r.rates, r.may, r.request.Connection)
		if err != nil {
			return nil, err
		}
		if t.fits() {
			return r.lower(ctx, t, raised)
		}
		e := r.culprit(t)
		if e == nil || e.rate > maxRate {
			return t, nil
		}
		if !slices.Contains(raised, e.item()) {
			raised = append(raised, e.item())
		}
		r.raise(e)
	}
	return r.local.try(ctx, r.rates, r.may, r.request.Connection)
}

// culprit returns the VP whose rate would do most for an attempt's gravest miss, or nil.
func (r *rateRemedy) culprit(t *attempt) *sized {
	m := t.misses[0]
	switch {
	case m.cause == CausePropagation:
		return nil
	case r.raisable(m.at):
		return m.at
	case m.path == noPath:
		return nil
	}
	var slowest *sized
	for _, e := range t.solution.crossed(m.path, r.raisable) {
		if slowest == nil || e.delay > slowest.delay {
			slowest = e
		}
	}
	return slowest
}

func (r *rateRemedy) raise(e *sized) {
	before := r.local.before
	first := before.elements[before.vpNamed[e.Name]].rate
	low := max(e.rate, e.offered/rateStep)
	next := low * min(max(1.02, e.rate/first), 2)
	if e.bursty && (e.given == 0 || r.resize) && e.refusal != nil && e.refusal.Status == StatusOverloaded {
		// Any rate over the mean would pass, but with a buffer that nobody would build.
		next = e.offered / comfortableLoad
		low = next
	}
	r.failing[e.item()] = low
	r.rates.raiseRate(e, rateLike(e.vp.Rate, next))
}

// rateLike rounds a rate up, in cells if another is in cells, and else in bits.
func rateLike(other design.Rate, cellsPerSecond float64) design.Rate {
	if other.Unit == design.CellsPerSecond {
		return design.Cells(roundUp(cellsPerSecond, rateDigits))
	}
	return design.Rate{Value: roundUp(cellsPerSecond*design.CellBits, rateDigits), Unit: design.BitsPerSecond}
}

// lower takes each raised rate down to within a step of the least that fits.
func (r *rateRemedy) lower(ctx context.Context, best *attempt, raised []item) (*attempt, error) {
	for _, key := range raised {
		for low, high := r.failing[key], r.rates[key].rate; high.CellRate() > low*rateStep; {
			middle := rateLike(high, math.Sqrt(low*high.CellRate()))
			r.rates[key] = upgrade{rate: middle}
			t, err := r.local.try(ctx, r.rates, r.may, r.request.Connection)
			if err != nil {
				return nil, err
			}
			if t.fits() {
				best, high = t, middle
			} else {
				low, r.rates[key] = middle.CellRate(), upgrade{rate: high}
			}
		}
	}
	return best, nil
}
