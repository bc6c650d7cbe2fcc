package planner

import (
	"encoding/json"
	"testing"
)

func TestSizesListsWhatMoved(t *testing.T) {
	before := &Plan{Elements: []Element{
		{Kind: KindPort, Name: "gone", Status: StatusOK},
		{Kind: KindVP, Name: "v", Status: StatusOK, Buffer: new(17), Load: new(0.8), Loss: new(1e-300)},
	}}
	after := &Plan{Elements: []Element{
		{Kind: KindVP, Name: "v", Status: StatusOverloaded, Load: new(0.8 + 1e-15), Loss: new(2e-300)},
		{Kind: KindSwitch, Name: "new", Status: StatusOK},
	}}
	changes := Sizes(before, after)
	if len(changes) != 5 || changes[3].Before.Name != "gone" || changes[3].After != nil || changes[4].After.Name != "new" {
		t.Fatalf("the changes are %+v", changes)
	}
	got, err := json.Marshal(changes[:3])
	const want = `[{"kind":"vp","name":"v","field":"status","from":"ok","to":"overloaded"},` +
		`{"kind":"vp","name":"v","field":"buffer","from":17,"to":null},` +
		`{"kind":"vp","name":"v","field":"loss","from":1e-300,"to":2e-300}]`
	if err != nil || string(got) != want {
		t.Errorf("the JSON is %s, %v", got, err)
	}
	if same := Sizes(after, after); same == nil || len(same) > 0 {
		t.Errorf("a plan differs from itself: %v", same)
	}
}
