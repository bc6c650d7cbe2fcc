package sim

import "math"

// tally sums up a level's samples.
type tally struct {
	samples  int64
	work     int64     // events
	measures []moments // cells lost a slot, by flow and priority
	total    moments   // the same for all cells
}

// moments describes the scores of the samples that had any.
type moments struct {
	sum, magnitude, squares, largest float64
}

func newTally(flows int) tally { return tally{measures: make([]moments, flows*priorities)} }

// add records one sample's losses, times their weight.
func (t *tally) add(lost []float64, weight float64) {
	var total float64
	for i, cells := range lost {
		t.measures[i].add(cells * weight)
		total += math.Abs(cells * weight)
	}
	t.total.add(total)
}

func (t *tally) merge(other tally) {
	t.samples += other.samples
	t.work += other.work
	for i := range t.measures {
		t.measures[i].merge(other.measures[i])
	}
	t.total.merge(other.total)
}

func (m *moments) add(score float64) {
	m.merge(moments{score, math.Abs(score), score * score, math.Abs(score)})
}

func (m *moments) merge(other moments) {
	*m = moments{m.sum + other.sum, m.magnitude + other.magnitude, m.squares + other.squares, max(m.largest, other.largest)}
}

// explored reports whether enough scores of like size have been seen to trust
// that much larger ones are not being missed.
func (m moments) explored() bool {
	const enough = 8
	return m.squares > 0 && m.magnitude*m.magnitude >= enough*m.squares
}

// variance returns that of one sample's score. A few scores that happen to be
// alike say nothing of it, so they count with their whole size.
func (m moments) variance(samples float64) float64 {
	if !m.explored() {
		return m.squares / samples
	}
	return max(m.squares-m.sum*m.sum/samples, 0) / max(samples-1, 1)
}
