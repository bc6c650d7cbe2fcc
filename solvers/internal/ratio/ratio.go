// Package ratio compares a test's results by ratio, since an absolute tolerance
// would pass any tiny probability.
package ratio

import (
	"math"
	"testing"
)

// Check fails the test unless got over want is within tolerance of 1. A want of
// 0 always fails.
func Check(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !(math.Abs(got/want-1) <= tolerance) {
		tb.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

// CheckOrEqual is like Check, for results that may rightly be 0.
func CheckOrEqual(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if got != want {
		Check(tb, what, got, want, tolerance)
	}
}
