package hook

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"beamtop/internal/testkit"
)

// once sends one message, and returns the report of its first try.
func once(open func(report func(error)) *Hook, content string) error {
	reports := make(chan error, 8)
	h := open(func(err error) { reports <- err })
	defer h.Close()
	h.Send([]byte(content))
	return <-reports
}

func TestRetriesKeepTheOrderAndEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		begun, tries := time.Now(), make(chan string, 100)
		h := start(func(_ context.Context, content []byte) error {
			age := time.Since(begun)
			if age < time.Minute || age > maxAge {
				tries <- fmt.Sprintf("%s@%v", content, age)
			}
			if string(content) == "hopeless" || age < 5*time.Second {
				return transient{errors.New("down")}
			}
			return nil
		}, func(error) {})
		for _, content := range []string{"a", "b", "hopeless", "c"} {
			h.Send([]byte(content))
		}
		time.Sleep(2 * maxAge)
		h.Close()
		close(tries)
		var got []string
		for try := range tries {
			got = append(got, try)
		}
		want := "a@0s a@1s a@3s a@7s b@7s hopeless@7s hopeless@8s hopeless@10s hopeless@14s hopeless@22s hopeless@38s hopeless@1h0m10s c@1h0m10s"
		if !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("got %v", got)
		}
	})
}

func TestAHookThatHangsHoldsUpNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var last error
		h := start(func(ctx context.Context, _ []byte) error { <-ctx.Done(); return ctx.Err() }, func(err error) { last = err })
		begun, dropped := time.Now(), 0
		for range maxQueued + 11 {
			if !h.Send(nil) {
				dropped++
			}
			synctest.Wait()
		}
		h.Close()
		testkit.WantError(t, last, "not delivered")
		if dropped != 10 || time.Since(begun) != partingTime {
			t.Errorf("%d dropped, in %v", dropped, time.Since(begun))
		}
	})
}

func TestACommandGetsTheMessageAndNoShell(t *testing.T) {
	run := func(words ...string) error {
		return once(func(report func(error)) *Hook { return Command(words, report) }, "{}\n")
	}
	path := filepath.Join(t.TempDir(), "a; $(b) *")
	if err := run(testkit.Program(t, "tee"), path); err != nil || string(testkit.Must(os.ReadFile(path))) != "{}\n" {
		t.Error(err)
	}
	testkit.WantError(t, run(testkit.Program(t, "sh"), "-c", "echo no\tpager >&2; exit 3"), "(exit status 3): no pager")
	testkit.WantError(t, run(path+"-absent"), "give the whole path")
}

func TestAWebhookPostsAndNeverTellsItsAddress(t *testing.T) {
	got := make(chan string, 16)
	handler := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		got <- fmt.Sprint(r.Method, " ", r.Header.Get("Content-Type"), " ", string(testkit.Must(io.ReadAll(r.Body))))
		w.Header().Set("Location", "/200/elsewhere")
		var code int
		testkit.Must(fmt.Sscanf(r.URL.Path, "/%d/", &code))
		w.WriteHeader(code)
	})
	server, untrusted, gone := httptest.NewServer(handler), httptest.NewUnstartedServer(handler), httptest.NewServer(handler)
	untrusted.Config.ErrorLog = log.New(io.Discard, "", 0)
	untrusted.StartTLS()
	defer server.Close()
	defer untrusted.Close()
	gone.Close()
	post := func(address string) error {
		return once(func(report func(error)) *Hook { return Webhook(address+"/T0KEN", report) }, "{}")
	}
	if err := post(server.URL + "/204"); err != nil || <-got != "POST application/json {}" {
		t.Error(err)
	}
	for address, words := range map[string]string{
		server.URL + "/503": "503 Service Unavailable; trying again", server.URL + "/404": "check the address", server.URL + "/302": "redirects",
		untrusted.URL: "not trusted; trying again", gone.URL: "trying again", strings.Replace(server.URL, "http", "https", 1): "protocol",
	} {
		err := post(address)
		testkit.WantError(t, err, words)
		if message := fmt.Sprint(err); strings.Contains(message, "T0KEN") || strings.Contains(message, "127.0.0.1") {
			t.Errorf("the address is in %q", message)
		}
	}
}
