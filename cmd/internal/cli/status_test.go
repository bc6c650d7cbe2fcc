package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestExitStatus(t *testing.T) {
	for _, c := range []struct {
		err     error
		status  int
		message string
	}{
		{nil, 0, ""},
		{fmt.Errorf("planning: %w", errNo), 1, ""},
		{refuse("vp %q is full", "a"), 1, "atmplan: vp \"a\" is full\n"},
		{fmt.Errorf("planning: %w", context.Canceled), 2, "atmplan: interrupted\n"},
		{errors.New("first \x1b[2J\nsecond"), 2, "atmplan: first \\x1b[2J\nsecond\n"},
	} {
		var stderr strings.Builder
		a := app{stderr: &stderr}
		if status := a.exitStatus(c.err); status != c.status || stderr.String() != c.message {
			t.Errorf("%v: status %d and %q, want %d and %q", c.err, status, stderr.String(), c.status, c.message)
		}
	}
}

func TestProgressShowsOnlyOnATerminal(t *testing.T) {
	var stderr strings.Builder
	bar := (&app{stderr: &stderr}).progress("sizing")
	bar.from = time.Time{}
	bar.set(1, 2)
	if bar.bar != nil {
		t.Error("a bar started on a stream that is no terminal")
	}

	bar.terminal = &stderr
	bar.set(2, 2)
	if bar.bar == nil {
		t.Error("no bar started on a terminal")
	}
	bar.stop()
	bar.set(1, 2)
	bar.stop()
}
