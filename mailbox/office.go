package mailbox

// Office is what the senders and public memories of one exchange share: the
// reader's end of every link.
type Office struct {
	wiring *Wiring
	// ends is indexed by link. The ends of one reader lie side by side in memory.
	ends []*linkEnd
}

type linkEnd struct {
	// post is the one that the reader sees, or nil while it sees the writer's start.
	post  *Post
	parts []part
	// The late letters that wait for a release run from oldest to newest.
	oldest, newest *Letter
	// released counts the releases whose letters have not come yet.
	released int32
}

// part is a subscription, without the writer's side.
type part struct {
	view     *[]float64
	from, to int32
	additive bool
}

// NewOffice takes over the private memories of a wiring.
func NewOffice(w *Wiring) *Office {
	w.showStart()
	readers := w.Links.Readers
	nextEnd, nextPart := make([]int32, w.players()+1), make([]int32, w.players()+1)
	for link, reader := range readers {
		nextEnd[reader+1]++
		nextPart[reader+1] += int32(len(w.subscriptionsOf(int32(link), int32(link)+1)))
	}
	for reader := range w.players() {
		nextEnd[reader+1] += nextEnd[reader]
		nextPart[reader+1] += nextPart[reader]
	}
	o := &Office{wiring: w, ends: make([]*linkEnd, len(readers))}
	ends, parts := make([]linkEnd, len(readers)), make([]part, len(w.subscriptions))
	for link, reader := range readers {
		end := &ends[nextEnd[reader]]
		end.parts = parts[nextPart[reader]:nextPart[reader]]
		for _, s := range w.subscriptionsOf(int32(link), int32(link)+1) {
			from, to := s.span()
			end.parts = append(end.parts, part{view: s.view, from: from, to: to, additive: s.additive()})
		}
		o.ends[link] = end
		nextEnd[reader]++
		nextPart[reader] += int32(len(end.parts))
	}
	w.forgetSubscriptions()
	return o
}

// Sender returns the sender of a writer.
func (o *Office) Sender(writer int) Sender {
	start := o.wiring.Links.Start
	return Sender{wiring: o.wiring, writer: writer, ends: o.ends[start[writer]:start[writer+1]]}
}
