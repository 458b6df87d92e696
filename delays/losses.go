package delays

// readLossy is read, and also finds the age of what the reader lacks through faults.
func (p *Planner) readLossy(plan *Plan, k int64, reader int32) {
	oldest := int64(never)
	for _, link := range p.incoming[reader] {
		oldest = min(oldest, p.lackedSince[link])
		for write := p.queues.oldest(link); write != nil; write = p.queues.node(write.next) {
			oldest = min(oldest, write.mends)
		}
	}
	p.tally.MaxFaultAge = max(p.tally.MaxFaultAge, k-oldest)
	p.read(plan, k, reader)
}

// writeLossy is write on links that can drop it.
func (p *Planner) writeLossy(plan *Plan, k int64, writer int32) {
	for link := p.links.Start[writer]; link < p.links.Start[writer+1]; link++ {
		since := &p.lackedSince[link]
		switch {
		case p.source.lost(k, writer, p.links.Readers[link]):
			plan.Lost = append(plan.Lost, link)
			p.countDrops(0, writer, link, 1)
			*since = min(*since, k)
			continue
		case p.holdIfMissed(plan, k, writer, link):
			p.queues.node(p.queues.ends[link].newest).mends = *since
		case *since != never && !p.separate:
			// A reader that looks at its writer's memory needs a release to look there again.
			plan.Late, plan.Released = append(plan.Late, link), append(plan.Released, link)
		}
		*since = never
	}
}
