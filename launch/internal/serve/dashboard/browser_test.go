//go:build integration

package dashboard

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
)

func TestMain(m *testing.M) { fleettest.Main(m) }

// browser is a tab of headless Chromium. Any message on its console fails the test.
type browser struct {
	t   *testing.T
	ctx context.Context
}

// newBrowser opens a page. offline allows the browser's own complaints about requests that failed.
func newBrowser(t *testing.T, url string, offline bool) *browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath("chromium"), chromedp.NoSandbox, chromedp.DisableGPU, chromedp.WSURLReadTimeout(2*time.Minute))
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	tab, closeTab := chromedp.NewContext(allocator)
	ctx, cancel := context.WithTimeout(tab, 10*time.Minute)
	console, read := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(read)
		for m, err := range console {
			if err == nil && !(offline && m.Source == "network") {
				t.Error("on the console:", m)
			}
		}
	}()
	t.Cleanup(func() { cancel(); <-read; closeTab(); stop() })
	b := &browser{t, ctx}
	b.do(chromedp.EmulateViewport(1366, 768), chromedp.Navigate(url))
	return b
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func evaluate[T any](b *browser, script string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script))
	if err != nil {
		b.t.Fatal(script, err)
	}
	return value
}

// await waits until a script is true.
func (b *browser) await(script string) {
	b.t.Helper()
	defer func() {
		if b.t.Failed() {
			text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("document.documentElement.innerText"))
			b.t.Logf("the page shows: %q", text)
		}
	}()
	fleettest.Await(b.t, script, func() bool {
		time.Sleep(50 * time.Millisecond)
		return evaluate[bool](b, "Boolean("+script+")")
	})
}

// showing is a script for the first visible element that matches a selector and shows all the texts.
func showing(selector string, texts ...string) string {
	script := fmt.Sprintf("[...document.querySelectorAll(%q)].find(e => e.checkVisibility()", selector)
	for _, text := range texts {
		script += fmt.Sprintf(" && e.innerText.includes(%q)", text)
	}
	return script + ")"
}

func (b *browser) see(selector string, texts ...string) {
	b.t.Helper()
	b.await(showing(selector, texts...))
}

// press clicks with the mouse on what see would find.
func (b *browser) press(selector string, texts ...string) {
	b.t.Helper()
	b.see(selector, texts...)
	at := evaluate[[2]float64](b, "(r => [r.x + r.width / 2, r.y + r.height / 2])("+showing(selector, texts...)+".getBoundingClientRect())")
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

// pixel finds a point of the site on the screen as a user would, from the coordinates shown under the pointer.
func (b *browser) pixel(x, y float64) (px, py float64) {
	b.t.Helper()
	under := func(px, py float64) (x, y float64) {
		b.do(chromedp.MouseEvent(chromedp.MouseMoved, px, py))
		if _, err := fmt.Sscanf(evaluate[string](b, "document.querySelector('#pointer').textContent"), "x %g, y %g", &x, &y); err != nil {
			b.t.Fatal("no coordinates under the pointer:", err)
		}
		return x, y
	}
	x0, y0 := under(350, 300)
	x1, _ := under(650, 300)
	scale := 300 / (x1 - x0)
	return 350 + (x-x0)*scale, 300 - (y-y0)*scale
}

// painted is a script that is true while something is drawn on the vehicles' layer at a pixel of the screen.
func painted(px, py float64) string {
	return fmt.Sprintf(`(c => (r => (copy => (copy.drawImage(c, r.x - %f, r.y - %f), copy.getImageData(0, 0, 1, 1).data[3]))(
		new OffscreenCanvas(1, 1).getContext('2d')))(c.getBoundingClientRect()))(document.querySelector('#traffic'))`, px, py)
}

// noMarkup checks that no name has become an element. One that had would also open a dialog, and stop the test.
func (b *browser) noMarkup() {
	b.t.Helper()
	if n := evaluate[int](b, "document.querySelectorAll('img, [onerror]').length"); n > 0 {
		b.t.Error("a name has become markup")
	}
}
