package planner

import (
	"context"
	"fmt"

	"example.com/atmplan/planner/design"
)

// candidate is a request on one route. Searches run on the part of the network
// around the route, which is quick at any size, and the whole network then
// confirms what they found.
type candidate struct {
	request      Request
	whole, local *admitter
	ceiling      int // the greatest count worth trying

	asked *attempt // the request as it stands, on the whole network; nil until needed
	room  int      // the most that fit on the local part, or 0 where a rival has no less
	limit *attempt // why the request does not fit, or nil if it does
}

// chooseRoute returns the first route that fits a request, or else the one with
// most room, and the others that it tried.
func (a *admitter) chooseRoute(ctx context.Context, request Request) (*candidate, []RefusedRoute, error) {
	search := newRouteSearch(a.before, request)
	var best *candidate
	var all []*candidate
	for best == nil || best.limit != nil {
		routed, found := search.next()
		if !found {
			break
		}
		c, err := a.tryRoute(ctx, routed, best)
		if err != nil {
			return nil, nil, err
		}
		if all = append(all, c); best == nil || c.limit == nil || c.room > best.room {
			best = c
		}
		if c.limit != nil {
			search.avoid(c.limit.misses[0].at)
		}
	}
	if best == nil {
		return nil, nil, fmt.Errorf("no route from %q to %q has a VP back beside each of its own; set duplex on the VPs, or admit each direction by itself",
			request.From, request.To)
	}

	tried := []RefusedRoute{}
	for _, c := range all {
		if c != best {
			tried = append(tried, RefusedRoute{c.request.Route, c.limit.bottleneck()})
		}
	}
	return best, tried, best.ask(ctx)
}

// tryRoute tries a request on its route. It measures the room there only if that
// beats the rival's, which may be nil.
func (a *admitter) tryRoute(ctx context.Context, request Request, rival *candidate) (*candidate, error) {
	c := &candidate{request: request, whole: a, local: a}
	vps, err := a.before.routeVPs(request.Connection)
	if err != nil {
		return nil, err
	}
	c.ceiling = a.ceiling(request.Connection, vps)
	part, err := a.before.around(vps)
	if err == nil && part != a.before.network {
		c.local, err = newAdmitter(ctx, part)
	}
	if err != nil {
		return nil, err
	}

	fits := func(count int) (bool, error) {
		tried, err := c.tryCount(ctx, c.local, count)
		return err == nil && tried.fits(), err
	}
	first, err := c.tryCount(ctx, c.local, request.Count)
	if err != nil {
		return nil, err
	}
	if c.local == a {
		c.asked = first
	}
	if !first.fits() {
		least := 0
		if rival != nil {
			least = rival.room
		}
		c.limit = first
		if c.room, err = greatest(least, request.Count, least+1, request.Count, fits); c.room == least {
			c.room = 0
		}
		return c, err
	}
	if err := c.ask(ctx); err != nil {
		return nil, err
	}
	if !c.asked.fits() {
		c.limit, c.room = c.asked, request.Count-1
		return c, nil
	}
	c.room, err = greatest(request.Count, c.ceiling+1, 2*request.Count, 2*request.Count, fits)
	return c, err
}

// ceiling bounds the search for the most connections. Where the planner chooses every
// rate and no link is in the way, it stops at what would fill the fastest line.
func (a *admitter) ceiling(c design.Connection, vps []string) int {
	for _, name := range vps {
		if e := a.before.elements[a.before.vpNamed[name]]; !e.autoRate() || len(e.vp.ports) > 0 {
			return maxCount
		}
	}
	fastest := design.Rate{Unit: commonLines[len(commonLines)-1]}
	return max(c.Count, int(min(fastest.CellRate()/a.before.classes[c.Class].rate, maxCount)))
}

// tryCount tries the request with another count.
func (c *candidate) tryCount(ctx context.Context, on *admitter, count int) (*attempt, error) {
	connection := c.request.Connection
	connection.Count = count
	var may leeway
	if c.request.Resize {
		may = anyBuffer
	}
	return on.try(ctx, nil, may, connection)
}

// ask puts the request to the whole network, once.
func (c *candidate) ask(ctx context.Context) (err error) {
	if c.asked == nil {
		c.asked, err = c.tryCount(ctx, c.whole, c.request.Count)
	}
	return err
}

// maxCount returns the most that fit on the whole network, and what fails with one more.
func (c *candidate) maxCount(ctx context.Context) (int, *Bottleneck, error) {
	low, high, limit := c.request.Count, c.ceiling+1, (*Bottleneck)(nil)
	if !c.asked.fits() {
		low, high, limit = 0, c.request.Count, c.asked.bottleneck()
	}
	most, err := greatest(low, high, c.room, 1, func(count int) (bool, error) {
		tried, err := c.tryCount(ctx, c.whole, count)
		if err == nil && !tried.fits() {
			limit = tried.bottleneck()
		}
		return err == nil && tried.fits(), err
	})
	return most, limit, err
}
