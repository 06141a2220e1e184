-- Heapsort by a leftist heap.
data Heap = Empty | Node Integer Integer Heap Heap
rank Empty = 0
rank (Node r _ _ _) = r
make x a b = if rank a >= rank b then Node (rank b + 1) x a b else Node (rank a + 1) x b a
meld Empty h = h
meld g Empty = g
meld g@(Node _ x a b) h@(Node _ y c d) = if x <= y then make x a (meld b h) else make y c (meld g d)
insert x h = meld (Node 1 x Empty Empty) h
drain Empty = []
drain (Node _ x a b) = x : drain (meld a b)
randoms :: Integer -> Integer -> [Integer]
randoms n seed = if n == 0 then [] else seed `rem` 1000000 : randoms (n - 1) (seed * 48271 `rem` 2147483647)
main = print (foldl (\digest x -> (digest * 31 + x) `rem` 1000000007) 0 (drain (foldr insert Empty (randoms 150000 42))))
