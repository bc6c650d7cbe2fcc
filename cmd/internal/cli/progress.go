package cli

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"example.com/atmplan/cmd/internal/render"
)

// progressDelay is how long work runs before it gets a bar, so that quick
// commands do not flicker.
const progressDelay = 300 * time.Millisecond

// progressBar shows how far long work has come. It is safe for concurrent use.
type progressBar struct {
	label string
	from  time.Time // when the bar may first show

	mu       sync.Mutex
	terminal io.Writer // nil if there is none, and after stop
	display  *mpb.Progress
	bar      *mpb.Bar
}

// progress returns a bar that shows only if standard error is a terminal.
func (a *app) progress(label string) *progressBar {
	p := &progressBar{label: render.Safe(label), from: time.Now().Add(progressDelay)}
	if file, ok := a.stderr.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		p.terminal = file
	}
	return p
}

// set says that done of total steps are finished.
func (p *progressBar) set(done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.terminal == nil || time.Now().Before(p.from) {
		return
	}
	if p.bar == nil {
		p.display = mpb.New(mpb.WithOutput(p.terminal), mpb.WithWidth(40))
		p.bar = p.display.AddBar(0,
			mpb.PrependDecorators(decor.Name(p.label)),
			mpb.AppendDecorators(decor.Percentage()))
	}
	p.bar.SetTotal(int64(total), false)
	p.bar.SetCurrent(int64(done))
}

// stop takes the bar off the terminal. It may be called more than once.
func (p *progressBar) stop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil {
		p.bar.Abort(true)
		p.display.Wait()
	}
	p.terminal, p.bar = nil, nil
}
