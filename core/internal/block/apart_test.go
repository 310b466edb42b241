package block

import (
	"errors"
	"testing"
)

func TestApartKeepsTheOrderAndTheError(t *testing.T) {
	failure := errors.New("no more")
	numbers := func(yield func(*int, error) bool) {
		for i := range 100 {
			yield(&i, nil)
		}
		yield(nil, failure)
	}
	want := 0
	var last error
	for got, err := range apart(2, numbers) {
		if last = err; err != nil {
			continue
		}
		if *got != want {
			t.Fatalf("got %d, want %d", *got, want)
		}
		want++
	}
	if want != 100 || last != failure {
		t.Errorf("got %d numbers and then %v", want, last)
	}
}

func TestApartEndsItsGoroutineWhenTheReaderStops(t *testing.T) {
	made, ended := 0, false
	endless := func(yield func(*int, error) bool) {
		defer func() { ended = true }()
		for more := true; more; {
			made++
			more = yield(new(made), nil)
		}
	}
	for got := range apart(2, endless) {
		if *got == 10 {
			break
		}
	}
	if !ended || made > 10+handedOver(2)+1 {
		t.Errorf("ended is %v after %d items, of which 10 were read", ended, made)
	}
}
