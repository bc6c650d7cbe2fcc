package planner

import (
	"cmp"
	"math"
	"time"

	"example.com/atmplan/planner/design"
	"example.com/atmplan/solvers"
)

// defaultLoss is the loss target where nothing sets one.
const defaultLoss = 1e-9

// unlimited is a target that everything meets. Splitting it leaves it unlimited.
var unlimited = math.Inf(1)

// noLossTarget is met by every loss.
var noLossTarget = solvers.Loss{Untagged: unlimited, Tagged: unlimited}

// class is a traffic class with its targets filled in. The targets that a
// switch, ring or port has of its own are a class with no name and no traffic.
type class struct {
	design.Class
	index int     // in the design
	rate  float64 // mean cells/s of one connection

	aim      solvers.Loss // the loss that free buffers are sized for
	givesWay bool         // aim.Untagged is no target, and yields to delay
	delay    float64      // seconds
}

func newClass(c design.Class, index int) *class {
	made := ownTargets(c.Loss, c.Delay)
	made.Class, made.index, made.rate = c, index, c.CellRate()
	if c.Tagged > 0 && c.TaggedLoss > 0 {
		made.aim.Tagged = c.TaggedLoss
	}
	return made
}

// ownTargets returns a class that is nothing but targets. Either may be 0 for unset.
func ownTargets(loss float64, delay time.Duration) *class {
	return &class{
		aim:      solvers.Loss{Untagged: cmp.Or(loss, defaultLoss), Tagged: unlimited},
		givesWay: loss == 0 && delay > 0,
		delay:    cmp.Or(delay.Seconds(), unlimited),
	}
}

// binding returns the part of a share of the class's aim that must be met.
func (c *class) binding(share solvers.Loss) solvers.Loss {
	if c.givesWay {
		share.Untagged = unlimited
	}
	return share
}

// bursty reports whether the class's traffic is random.
func (c *class) bursty() bool { return c.Type == design.OnOff || c.Type == design.Packet }

// rounding is the relative error that a sum may gather and still meet its limit.
const rounding = 1e-9

func within(value, limit float64) bool { return value <= limit*(1+rounding) }

func lossWithin(loss, target solvers.Loss) bool {
	return within(loss.Untagged, target.Untagged) && within(loss.Tagged, target.Tagged)
}

// excess returns the greater ratio of loss to target.
func excess(loss, target solvers.Loss) float64 {
	return max(loss.Untagged/target.Untagged, loss.Tagged/target.Tagged)
}

func tighter(a, b solvers.Loss) solvers.Loss {
	return solvers.Loss{Untagged: min(a.Untagged, b.Untagged), Tagged: min(a.Tagged, b.Tagged)}
}

func worse(a, b solvers.Loss) solvers.Loss {
	return solvers.Loss{Untagged: max(a.Untagged, b.Untagged), Tagged: max(a.Tagged, b.Tagged)}
}

func sum(a, b solvers.Loss) solvers.Loss {
	return solvers.Loss{Untagged: a.Untagged + b.Untagged, Tagged: a.Tagged + b.Tagged}
}

// strictest returns the least of some targets, tagged or not.
func strictest(targets ...solvers.Loss) float64 {
	least := unlimited
	for _, t := range targets {
		least = min(least, t.Untagged, t.Tagged)
	}
	return least
}
