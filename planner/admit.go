package planner

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"golang.org/x/text/unicode/norm"

	"example.com/atmplan/planner/design"
)

// Request asks to add connections to a network.
type Request struct {
	// Connection is what to add. Without a Name it gets one from its class. With
	// From and To, other routes are tried when the shortest is full.
	design.Connection
	// Resize lets given buffers change to what the request needs.
	Resize bool
}

// Admission is the answer to a Request. All but Tried is about one route: the
// first that fits the request, or else the one with most room.
type Admission struct {
	Admitted bool `json:"admitted"`
	Count    int  `json:"count"` // as asked
	// MaxCount is the most connections that could be added.
	MaxCount int      `json:"max_count"`
	Route    []string `json:"route"`
	// Bottleneck is what fails with one more than MaxCount. It is nil where no rate
	// or link sets a limit, and MaxCount is then only as far as the search went.
	Bottleneck *Bottleneck `json:"bottleneck"`
	// PeakRateCount is how many could be added if every connection reserved its
	// peak rate, and packet classes their mean. It is nil for a packet class,
	// which has no peak, and where no VP of the route has a rate.
	PeakRateCount *int `json:"peak_rate_count"`
	// Tried lists the other routes that were tried, and why each was refused.
	Tried []RefusedRoute `json:"tried"`

	// Resized lists the given buffers that an admitted request changes, and Sizes
	// what it moves in the plan.
	Resized []design.Change `json:"resized"`
	Sizes   []SizeChange    `json:"sizes"`
	// Remedies are ways to let a refused request in, each enough by itself.
	Remedies []Remedy `json:"remedies"`
	// FailedBefore is what missed a target without the request, or nil. It does not
	// bar a request that makes it no worse.
	FailedBefore *Bottleneck `json:"failed_before"`

	connection design.Connection
	upgrades   upgrades
}

// RefusedRoute is a route that has no room for a request.
type RefusedRoute struct {
	Route      []string    `json:"route"`
	Bottleneck *Bottleneck `json:"bottleneck"`
}

// Apply adds an admitted request to the design that it was decided on, with the
// buffers that it resized, and returns the name of the new connection. For a
// refused one it does nothing, and returns "".
func (a *Admission) Apply(d *design.Design) string {
	if !a.Admitted {
		return ""
	}
	a.upgrades.apply(d)
	d.Connections = append(d.Connections, a.connection)
	return a.connection.Name
}

// Admit decides whether a request fits with every target kept, its own and those
// of the existing connections. It is Make's verdict on the design with the request
// added: free buffers and rates are chosen anew, and given ones stay. A refusal is
// no error. Options.Growth applies to the existing connections alone.
func Admit(ctx context.Context, d *design.Design, request Request, opts Options) (*Admission, error) {
	n, err := newNetwork(d, opts)
	if err != nil {
		return nil, err
	}
	if request.Connection, err = checkRequest(d, request.Connection); err != nil {
		return nil, err
	}
	n.opts.Growth = 0
	whole, err := newAdmitter(ctx, n)
	if err != nil {
		return nil, err
	}
	chosen, tried, err := whole.chooseRoute(ctx, request)
	if err != nil {
		return nil, err
	}

	c := chosen.request.Connection
	admission := &Admission{
		Count: c.Count, Route: c.Route, PeakRateCount: whole.peakRateCount(c), Tried: tried,
		Resized: []design.Change{}, Sizes: []SizeChange{}, Remedies: []Remedy{}, connection: c,
	}
	if misses := whole.before.misses(); len(misses) > 0 {
		admission.FailedBefore = whole.before.bottleneck(misses[0])
	}
	if admission.MaxCount, admission.Bottleneck, err = chosen.maxCount(ctx); err != nil {
		return nil, err
	}
	if admission.Admitted = chosen.asked.fits(); !admission.Admitted {
		admission.Remedies, err = chosen.remedies(ctx)
		return admission, err
	}
	admission.upgrades = chosen.asked.upgrades
	admission.Resized, admission.Sizes = admission.upgrades.changes(n), movedSizes(whole.before, chosen.asked.solution)
	return admission, nil
}

// checkRequest validates a connection against a design, and fills in its name and count.
func checkRequest(d *design.Design, c design.Connection) (design.Connection, error) {
	c.Name, c.Class, c.From, c.To = norm.NFC.String(c.Name), norm.NFC.String(c.Class), norm.NFC.String(c.From), norm.NFC.String(c.To)
	taken := make(map[string]bool, len(d.Connections))
	for _, existing := range d.Connections {
		taken[existing.Name] = true
	}
	if taken[c.Name] {
		return c, fmt.Errorf("a connection is named %q already; choose another name", c.Name)
	}
	stem := "connection"
	if slices.Contains(d.Names(design.KindClass), c.Class) {
		stem = c.Class
	}
	for i := 1; c.Name == "" || taken[c.Name]; i++ {
		c.Name = fmt.Sprintf("%s-%d", stem, i)
	}
	c.Count = c.Number()

	alone := *d
	alone.Connections = []design.Connection{c}
	faults, _ := errors.AsType[design.Errors](alone.Validate())
	var errs []error
	for _, fault := range faults {
		errs = append(errs, errors.New(fault.Message)) // the user never saw the connection's name
	}
	return c, errors.Join(errs...)
}

// routeVPs returns the VPs that a connection with a route loads, in both directions.
func (n *network) routeVPs(c design.Connection) ([]string, error) {
	if !c.Duplex {
		return c.Route, nil
	}
	back, err := n.mirror(c.Route)
	return slices.Concat(c.Route, back), err
}

// peakRateCount returns how many more of a connection fit by peak rates alone.
func (a *admitter) peakRateCount(c design.Connection) *int {
	s, class := a.before, a.before.classes[c.Class]
	if class.Type == design.Packet {
		return nil
	}
	vps, _ := s.routeVPs(c) // the route has been tried
	least := unlimited
	for _, name := range vps {
		e := s.elements[s.vpNamed[name]]
		if e.rate == 0 {
			continue
		}
		room := e.rate / float64(e.vp.segment()) * (1 + rounding)
		for _, x := range e.crossings {
			room -= float64(s.paths[x.path].count) * s.paths[x.path].class.PeakCellRate()
		}
		least = min(least, room/class.PeakCellRate())
	}
	if math.IsInf(least, 1) {
		return nil
	}
	return new(int(min(max(least, 0), maxCount)))
}

// movedSizes is Sizes for two settled solutions with the same elements. It reports
// on only those that differ, and leaves out what a given buffer would need.
func movedSizes(before, after *solution) []SizeChange {
	var plans [2]Plan
	for i, was := range before.elements {
		now := after.elements[i]
		if was.buffer == now.buffer && was.offered == now.offered && was.rate == now.rate && was.delay == now.delay && slices.Equal(was.losses, now.losses) {
			continue
		}
		for side, s := range []*solution{before, after} {
			e := s.elements[i]
			e.Status = e.status()
			s.fillIn(e)
			plans[side].Elements = append(plans[side].Elements, e.Element)
		}
	}
	return Sizes(&plans[0], &plans[1])
}

// greatest returns the greatest count that fits, between low, which does or is 0,
// and high, which does not. It works outward from a guess in steps that double.
func greatest(low, high, guess, step int, fits func(int) (bool, error)) (int, error) {
	for next := min(max(guess, low+1), high-1); high-low > 1; step = min(2*step, maxCount) {
		ok, err := fits(next)
		if err != nil {
			return 0, err
		}
		if ok {
			low, next = next, next+step
		} else {
			high, next = next, next-step
		}
		if next <= low || next >= high {
			next = (low + high) / 2
		}
	}
	return low, nil
}
