package cli

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"example.com/atmplan/planner/design"
	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/batch"
)

func batchModel() solveModel {
	return solveModel{
		name:  "batch",
		short: "ON-OFF sources by the published batch-Poisson approximation",
		long: `Like ON-OFF sources by the approximation of Sun and Li, which takes each spell
of activity as one batch of an M^X/D/1/K queue. It suits only a few, rarely
active sources, and refuses others. Use it to compare, not to size.`,
		example: `  atmplan solve batch --sources 4 --peak 1000 --mean-on 20ms --mean-off 380ms --capacity 1000 --buffer 100`,
		flags:   sourceFlags(),
		prepare: prepareBatch,
	}
}

func prepareBatch(r *flagReader, _ solveQuestion) (solvedQueue, error) {
	sources, capacity := readSources(r)
	if err := r.err(); err != nil {
		return solvedQueue{}, err
	}
	flow, err := batch.Fit(sources)
	if err != nil {
		return solvedQueue{}, err
	}
	batches, err := batch.New([]solvers.Packets{flow}, batch.Fixed)
	if err != nil {
		return solvedQueue{}, err
	}
	queue := cellQueue(flow.Load(), worstFlow(batches.Loss))
	queue.least = 1
	queue.fixed = append(queue.fixed,
		numberFigure("batch_rate", "batch rate", flow.Rate*capacity, "batches/s"),
		countFigure("batch_size", "batch size", flow.Length, "cell"))
	queue.notes = []string{`Real spells vary in size, so this approximation understates small losses; "solve fluid" is exact.`}
	return queue, nil
}

func mxg1Model() solveModel {
	return solveModel{
		name:  "mxg1",
		short: "Poisson batches, such as packets (M^X/G/1/K)",
		long: `Poisson batches of one size, such as the cells of a packet, in a buffer that
takes as much of a batch as fits. The loss is exact at any load. Below load 1 it
also gives the queue, the wait and the busy period of an unlimited buffer.`,
		example: `  atmplan solve mxg1 --batch-rate 2000 --batch-size 32 --capacity DS3 --loss 1e-6
  atmplan solve mxg1 --batch-rate 500 --batch-size 1 --capacity 1000 --service exponential --buffer 10`,
		flags: []solveFlag{
			{"batch-rate", "", "the `NUMBER` of batches a second"},
			{"batch-size", "", "the `CELLS` in a batch"},
			{"capacity", "", "the `RATE` at which the buffer is served"},
			{"service", "fixed", "whether a cell's time in service is `fixed|exponential`"},
		},
		prepare: prepareMXG1,
	}
}

func parseService(text string) (batch.Service, error) {
	switch strings.ToLower(text) {
	case "fixed":
		return batch.Fixed, nil
	case "exponential":
		return batch.Exponential, nil
	}
	return 0, fmt.Errorf("%q is not a kind of service%s", text, suggest(text, []string{"fixed", "exponential"}))
}

func prepareMXG1(r *flagReader, _ solveQuestion) (solvedQueue, error) {
	rate := readFlag(r, "batch-rate", aboveZero(bareOr(rateIn("200 or 200packets/s", func(rate design.Rate) (float64, bool) {
		return rate.Value, rate.Unit == design.PacketsPerSecond || rate.Unit == design.FramesPerSecond
	}))))
	size, capacity := r.whole("batch-size", 1, solvers.MaxBuffer), r.cellRate("capacity")
	service := readFlag(r, "service", parseService)
	if err := r.err(); err != nil {
		return solvedQueue{}, err
	}
	flow := solvers.Packets{Rate: rate / capacity, Length: size}
	batches, err := batch.New([]solvers.Packets{flow}, service)
	if err != nil {
		return solvedQueue{}, err
	}
	queue := cellQueue(flow.Load(), worstFlow(batches.Loss))
	queue.least = 1
	queue.notes = []string{"The queue, the wait and the busy period are those of an unlimited buffer."}
	m, err := batches.Moments()
	if errors.Is(err, solvers.ErrOverloaded) {
		none := math.NaN()
		m = batch.Moments{MeanQueue: none, MeanWaitFirst: none, BusyMean: none, BusyVariance: none, ServedMean: none, ServedVariance: none}
		queue.notes = []string{"From load 1 upward an unlimited queue grows for ever, so it has no mean queue, wait or busy period."}
	} else if err != nil {
		return solvedQueue{}, err
	}
	queue.fixed = append(queue.fixed,
		numberFigure("mean_queue", "mean queue", m.MeanQueue, "cells"),
		timeFigure("mean_wait_first", "mean wait of a batch's first cell", m.MeanWaitFirst/capacity),
		timeFigure("busy_period_mean", "busy period, mean", m.BusyMean/capacity),
		numberFigure("busy_period_variance", "busy period, variance", m.BusyVariance/capacity/capacity, "s²"),
		numberFigure("served_mean", "cells in a busy period, mean", m.ServedMean, ""),
		numberFigure("served_variance", "cells in a busy period, variance", m.ServedVariance, ""))
	return queue, nil
}
