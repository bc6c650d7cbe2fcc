//go:build unix

package main

import (
	"strings"
	"testing"
	"time"
)

func TestReportRoundsAndJudges(t *testing.T) {
	var r report
	r.faster("a", "b", 10, 1893.4)
	r.faster("c", "d", 50, 49.26)
	r.took("e", cost{wall: 12345 * time.Millisecond, cpu: 567 * time.Microsecond, memory: 347e6})
	for _, want := range []string{
		"| a | b | at least 10 times faster | 1,890 times faster | met |\n",
		"| c | d | at least 50 times faster | 49.3 times faster | missed |\n",
		"| e | 12.3 s | 0.57 ms | 347 MB |\n",
	} {
		if got := r.markdown(); !strings.Contains(got, want) {
			t.Errorf("the report lacks %q:\n%s", want, got)
		}
	}
}
