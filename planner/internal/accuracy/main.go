// Accuracy is the study behind docs/accuracy.md. It draws random designs, plans
// each, finds the least buffer that meets its targets in simulation, and prints
// how the two compare. It exits with status 1 if a planned buffer is too small,
// or if too many are far too large.
//
//	go run ./planner/internal/accuracy [-kind NAME,…] [-seed N] [-designs N] [-only N] [-v]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"example.com/atmplan/planner/design"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	passed, err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	switch {
	case errors.Is(err, flag.ErrHelp):
	case err != nil:
		fmt.Fprintln(os.Stderr, "accuracy:", err)
		os.Exit(2)
	case !passed:
		os.Exit(1)
	}
}

type options struct {
	kinds   []kind
	seed    uint64
	designs int
	only    int
	effort  float64
	workers int
	verbose bool
}

func parseOptions(args []string, stderr io.Writer) (options, error) {
	var o options
	var names []string
	for _, k := range kinds() {
		names = append(names, k.name)
	}
	flags := flag.NewFlagSet("accuracy", flag.ContinueOnError)
	flags.SetOutput(stderr)
	chosen := flags.String("kind", "", "study only the kinds that begin with one of these `NAMES`, among "+strings.Join(names, ", "))
	flags.Uint64Var(&o.seed, "seed", 1, "seed of the designs and the simulations")
	flags.IntVar(&o.designs, "designs", 16, "designs of each kind")
	flags.IntVar(&o.only, "only", 0, "study only design `N` of each kind, and print it")
	flags.Float64Var(&o.effort, "effort", 1, "multiply the length of each simulation by this `FACTOR`")
	flags.IntVar(&o.workers, "workers", runtime.GOMAXPROCS(0), "designs studied at once")
	flags.BoolVar(&o.verbose, "v", false, "print a line for each design, and not only for each miss")
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	if flags.NArg() > 0 || o.designs < 1 || o.only < 0 || o.workers < 1 || !(o.effort > 0 && o.effort < 1e6) {
		return o, errors.New("it takes only flags, whose numbers must be positive; see -help")
	}
	prefixes := strings.Split(*chosen, ",")
	for _, prefix := range prefixes {
		if !slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, prefix) }) {
			return o, fmt.Errorf("there is no kind %q; %s", prefix, design.Suggest(prefix, names))
		}
	}
	o.kinds = slices.DeleteFunc(kinds(), func(k kind) bool {
		return !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(k.name, prefix) })
	})
	return o, nil
}

// run prints each miss as it is found, and then the tables. After Ctrl-C the
// tables cover the designs that were finished.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) (passed bool, err error) {
	o, err := parseOptions(args, stderr)
	if err != nil {
		return false, err
	}
	var (
		mu       sync.Mutex
		findings []finding
	)
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(o.workers)
	for number := max(1, o.only); number <= max(o.only, o.designs) && (o.only == 0 || number == o.only); number++ {
		for _, k := range o.kinds {
			group.Go(func() error {
				f, err := study(running, k, number, o)
				if running.Err() != nil {
					return nil // Ctrl-C, or another design's error, has cut this one short
				}
				if err != nil {
					return fmt.Errorf("%s %d: %w", k.name, number, err)
				}
				mu.Lock()
				defer mu.Unlock()
				findings = append(findings, f)
				f.print(stderr, o)
				return nil
			})
		}
	}
	if err := group.Wait(); err != nil {
		return false, err
	}
	return report(stdout, o.kinds, findings), nil
}
