package mailbox

import (
	"fmt"
	"strings"
	"testing"
)

var value, total = Topic{ID: 0}, Topic{ID: 1}

// star is one writer, player 0, whose readers each see its value and gather its additions.
type star struct {
	wiring      *Wiring
	value       []float64
	additions   [][]float64
	seen, added [][][]float64
}

func newStar(tb testing.TB, readers, size int) *star {
	boxes, s := make([]Box, 1+readers), &star{}
	var others []int
	for i := 1; i <= readers; i++ {
		others = append(others, i)
		s.seen, s.added = append(s.seen, boxes[i].Subscribe(value, []int{0})), append(s.added, boxes[i].Accumulate(total, []int{0}, size))
	}
	s.value, s.additions = boxes[0].Publish(value, size), boxes[0].AddTo(total, others, size)
	s.value[0] = -1
	wirings, err := Connect(boxes, 0)
	if err != nil {
		tb.Fatal(err)
	}
	s.wiring = wirings[0]
	return s
}

func (s *star) write(v float64) {
	s.value[0] = v
	for _, addition := range s.additions {
		addition[0] += v
	}
}

func (s *star) expect(t *testing.T, reader int, seen, added float64) {
	t.Helper()
	if gotSeen, gotAdded := s.seen[reader][0][0], s.added[reader][0][0]; gotSeen != seen || gotAdded != added {
		t.Errorf("reader %d sees %g and has gathered %g, want %g and %g", reader, gotSeen, gotAdded, seen, added)
	}
}

func TestDirectMemoryShowsWritesInOrderAndAddsEachOnce(t *testing.T) {
	s := newStar(t, 2, 1)
	direct := NewDirectMemory(s.wiring)
	s.expect(t, 0, -1, 0)
	for _, write := range []struct {
		value float64
		lost  bool
	}{{1, false}, {10, true}, {100, false}} {
		direct.Hold(0, write.lost)
		s.write(write.value)
	}
	s.expect(t, 0, -1, 0)
	s.expect(t, 1, 100, 111)
	direct.Release(0)
	s.expect(t, 0, 1, 1)
	direct.Release(0)
	s.expect(t, 0, 100, 101)
	s.write(1000)
	s.expect(t, 0, 1000, 1101)
}

func TestPublicMemoryKeepsEarlyMessagesFromItsOwner(t *testing.T) {
	s := newStar(t, 1, 1)
	network := NewNetwork(s.wiring, nil)
	sender, public, made := network.Sender(0), new(Public), map[*Post]bool{}
	send := func(step int64, v float64, late ...int32) (ready bool) {
		post := sender.Begin(step)
		s.write(v)
		sender.Complete(post)
		made[post] = true
		sender.Send(post, late, nil, func(_ int32, m Message) { ready = public.Deliver(&m) })
		return ready
	}
	if public.Await(3, 1, nil, nil) || !send(2, 1) {
		t.Fatal("step 3 must wait for write 2, and for no more")
	}
	send(4, 10)
	send(5, 100, 0)
	public.Collect()
	s.expect(t, 0, 1, 1)
	ready := public.Await(6, 1, nil, nil)
	if public.Collect(); !ready || public.Depth() != 1 {
		t.Fatal("step 6 must read write 4, and leave the late one")
	}
	s.expect(t, 0, 10, 11)
	public.Await(7, 1, network, []int32{0})
	public.Collect()
	s.expect(t, 0, 100, 111)

	for step := int64(7); step < 100; step++ {
		public.Await(step+1, 1, nil, nil)
		send(step, 0)
		public.Collect()
	}
	if len(made) > 4 {
		t.Errorf("%d posts were made; read ones must be used again", len(made))
	}
}

func TestTheReleasedWayOfSendingStillWorks(t *testing.T) {
	s := newStar(t, 2, 1)
	sender, publics := NewOffice(s.wiring).Sender(0), make([]Public, 2)
	for step := range int64(3) {
		s.write(float64(step + 1))
		post := sender.Pack()
		post.Stamp(step, nil, nil)
		post.Seal(2)
		for k := range publics {
			publics[k].Await(step+1, 1, nil, nil)
			publics[k].Deliver(&post.Letters[k])
			publics[k].Collect()
		}
	}
	s.expect(t, 0, 3, 6)
	s.expect(t, 1, 3, 6)
}

func TestBarrierMemoryShowsNothingBeforeTheBarrier(t *testing.T) {
	boxes := make([]Box, 2)
	written, seen := boxes[0].Publish(value, 1), boxes[1].Subscribe(value, []int{0})
	wirings, err := Connect(boxes, 1)
	if err != nil {
		t.Fatal(err)
	}
	memory := NewBarrierMemory(wirings[0])
	written[0] = 5
	before := seen[0][0]
	memory.Publish(0, 2)
	if before != 0 || seen[0][0] != 5 {
		t.Errorf("saw %g before the barrier and %g after it", before, seen[0][0])
	}
}

func TestConnectRefusesWhatCannotBeWired(t *testing.T) {
	for words, declare := range map[string]func([]Box){
		"does not publish":       func(b []Box) { b[1].Subscribe(value, []int{0}) },
		"does not exist":         func(b []Box) { b[1].Subscribe(value, []int{2}) },
		"does not have":          func(b []Box) { b[0].Publish(Topic{Exchange: 1}, 1) },
		"an asynchronous solver": func(b []Box) { b[0].AddTo(total, []int{1}, 1) },
		"out of order":           func(b []Box) { b[0].PublishEach(value, []int{1, 0}, 1) },
	} {
		boxes := make([]Box, 2)
		declare(boxes)
		if _, err := Connect(boxes, 1); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %s", err, words)
		}
	}
}

// BenchmarkWrite times one write to eight readers.
func BenchmarkWrite(b *testing.B) {
	const readers = 8
	for _, size := range []int{3, 40} {
		b.Run(fmt.Sprintf("memory=direct/size=%d", size), func(b *testing.B) {
			s := newStar(b, readers, size)
			direct := NewDirectMemory(s.wiring)
			b.ReportAllocs()
			for b.Loop() {
				direct.Hold(0, false)
				s.write(1)
				direct.Release(0)
			}
		})
		b.Run(fmt.Sprintf("memory=public/size=%d", size), func(b *testing.B) {
			s := newStar(b, readers, size)
			sender, publics := NewNetwork(s.wiring, nil).Sender(0), make([]Public, readers)
			b.ReportAllocs()
			for step := int64(0); b.Loop(); step++ {
				post := sender.Begin(step)
				s.write(1)
				sender.Complete(post)
				sender.Send(post, nil, nil, func(reader int32, m Message) {
					public := &publics[reader-1]
					public.Await(step+1, 1, nil, nil)
					public.Deliver(&m)
					public.Collect()
				})
			}
		})
	}
}
