package design

import (
	"fmt"
	"strconv"
)

// Remove takes an item out of a valid design. Other items may depend on it,
// by name or because a path or route needs it. With cascade they go too, and
// without it Remove changes nothing and lists them in its error.
func (d *Design) Remove(k Kind, name string, cascade bool) error {
	target, err := d.Item(k, name)
	if err != nil {
		return err
	}
	if err := d.Validate(); err != nil {
		return err
	}
	// An item depends on what has gone if it is now at fault.
	rest := d.Clone()
	target.table.drop(rest, map[int]bool{target.index: true})
	var dependents []string
	for faults := rest.faults(); len(faults) > 0; faults = rest.faults() {
		doomed := map[*table]map[int]bool{}
		for _, f := range faults {
			t := f.item.table
			if doomed[t] == nil {
				doomed[t] = map[int]bool{}
			}
			if !doomed[t][f.item.index] {
				dependents = append(dependents, string(t.kind)+" "+quote(f.item.Name()))
			}
			doomed[t][f.item.index] = true
		}
		for t, indexes := range doomed {
			t.drop(rest, indexes)
		}
	}
	if len(dependents) > 0 && !cascade {
		const shown = 8
		if more := len(dependents) - shown; more > 1 {
			dependents = append(dependents[:shown], strconv.Itoa(more)+" more")
		}
		return target.fault("", fmt.Sprintf("is needed by %s; change or remove what needs it first, or remove it all with --cascade", series(dependents, "and")))
	}
	*d = *rest
	return nil
}
