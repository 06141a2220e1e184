-- A red-black tree with nested patterns: count how often each of 200,000 pseudo-random keys comes.
data Colour = Red | Black
data Tree = Leaf | Node Colour Tree Integer Integer Tree
balance Black (Node Red (Node Red a x u b) y v c) z w d = Node Red (Node Black a x u b) y v (Node Black c z w d)
balance Black (Node Red a x u (Node Red b y v c)) z w d = Node Red (Node Black a x u b) y v (Node Black c z w d)
balance Black a x u (Node Red (Node Red b y v c) z w d) = Node Red (Node Black a x u b) y v (Node Black c z w d)
balance Black a x u (Node Red b y v (Node Red c z w d)) = Node Red (Node Black a x u b) y v (Node Black c z w d)
balance colour a x u b = Node colour a x u b
blacken (Node _ a x u b) = Node Black a x u b
blacken Leaf = Leaf
bump k t = blacken (go t)
  where go Leaf = Node Red Leaf k 1 Leaf
        go (Node c a x u b) =
          if k < x then balance c (go a) x u b else if k > x then balance c a x u (go b) else Node c a x (u + 1) b
fold f z Leaf = z
fold f z (Node _ a x u b) = fold f (f x u (fold f z b)) a
randoms seed = seed : randoms (seed * 48271 `rem` 2147483647)
main = print (fold (\k n total -> k * n * n + total) 0 (foldl (\t k -> bump (k `rem` 50000) t) Leaf (take 200000 (randoms 42))))
