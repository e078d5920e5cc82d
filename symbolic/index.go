package symbolic

// index finds nodes by their content. It holds no copy of them as a map would,
// which matters because its memory and its cache misses bound the size of a model.
type index struct{ buckets []bucket }

type bucket struct {
	hash uint32
	// follows is the node after the one in this bucket, so that 0 is an empty one.
	follows Expr
}

func (n *node) hash() uint32 {
	const odd = 0x9e3779b97f4a7c15
	h := (n.bits ^ n.bits>>32 ^ uint64(n.op)<<24) * odd
	for _, arg := range n.args {
		h = (h ^ h>>32 ^ uint64(arg)) * odd
	}
	return uint32(h >> 32)
}

// find returns the one of the nodes that equals n, or else the bucket for the caller to fill.
func (x *index) find(n *node, nodes []node) (Expr, *bucket) {
	if 3*len(nodes) >= 2*len(x.buckets) {
		x.grow()
	}
	hash, mask := n.hash(), uint32(len(x.buckets)-1)
	for i := hash & mask; ; i = (i + 1) & mask {
		switch b := &x.buckets[i]; {
		case b.follows == 0:
			b.hash = hash
			return Zero, b
		case b.hash == hash && nodes[b.follows-1] == *n:
			return b.follows - 1, nil
		}
	}
}

func (x *index) grow() {
	old := x.buckets
	x.buckets = make([]bucket, max(1024, 2*len(old)))
	mask := uint32(len(x.buckets) - 1)
	for _, b := range old {
		if b.follows == 0 {
			continue
		}
		i := b.hash & mask
		for x.buckets[i].follows != 0 {
			i = (i + 1) & mask
		}
		x.buckets[i] = b
	}
}
