package cli

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"example.com/atmplan/planner"
)

// Twelve processes each ask for 4 connections, where there is room for 15.
func TestRacingRequestsNeverOverbook(t *testing.T) {
	project := "--project=" + filepath.Join(t.TempDir(), "race.db")
	apply := exec.CommandContext(t.Context(), "atmplan", project, "apply", "-")
	apply.Stdin = strings.NewReader(`
classes: [{name: cbr, type: cbr, rate: 1000 cells/s, loss: 1e-9}]
vps: [{name: a, rate: 50000 cells/s, buffer: 17}]
connections: [{name: old, class: cbr, count: 25, route: [a]}]`)
	if output, err := apply.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}

	racers, outputs := make([]*exec.Cmd, 12), make([]bytes.Buffer, 12)
	for i := range racers {
		racers[i] = exec.CommandContext(t.Context(), "atmplan", project, "admit", "--class=cbr", "--route=a", "--count=4", "--commit")
		racers[i].Stdout, racers[i].Stderr = &outputs[i], &outputs[i]
		if err := racers[i].Start(); err != nil {
			t.Fatal(err)
		}
	}
	var admitted int
	for i, racer := range racers {
		status, err := statusOf(racer.Wait())
		if err != nil || status == statusTrouble || (status == statusYes) != strings.Contains(outputs[i].String(), "stored revision") {
			t.Errorf("status %d, %v:\n%s", status, err, &outputs[i])
		}
		if status == statusYes {
			admitted++
		}
	}

	output, err := exec.CommandContext(t.Context(), "atmplan", project, "plan", "--format=json").Output()
	var plan planner.Plan
	if err != nil || json.Unmarshal(output, &plan) != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	if admitted != 3 || len(plan.Connections) != 4 || plan.Revision != 4 {
		t.Errorf("%d requests were admitted, and revision %d holds %d connections; want 3, 4 and 4", admitted, plan.Revision, len(plan.Connections))
	}
}
