-- The same tree and queue as the library's, written out so that GHCi interprets them too.
data Tree k v = Leaf | Node { left :: Tree k v, key :: k, value :: v, right :: Tree k v, count :: Integer }
data Map k v = Map (k -> k -> Bool) (Tree k v)

mapLookup k (Map less root) = go root
  where go Leaf = Nothing
        go n = if less k (key n) then go (left n) else if less (key n) k then go (right n) else Just (value n)
mapMember k m = case mapLookup k m of { Nothing -> False; Just _ -> True }
mapFold f z (Map _ root) = go root z
  where go Leaf z = z
        go n z = go (left n) (f (key n) (value n) (go (right n) z))
weight Leaf = 1
weight n = count n + 1
node l n r = Node l (key n) (value n) r (weight l + weight r - 1)
rotateLeft l n c =
  if weight (left c) < 2 * weight (right c) then node (node l n (left c)) c (right c)
  else node (node l n (left (left c))) (left c) (node (right (left c)) c (right c))
rotateRight c n r =
  if weight (right c) < 2 * weight (left c) then node (left c) c (node (right c) n r)
  else node (node (left c) c (left (right c))) (right c) (node (right (right c)) n r)
balance l n r =
  if weight r > 3 * weight l then rotateLeft l n r
  else if weight l > 3 * weight r then rotateRight l n r
  else node l n r
mapInsert k v (Map less root) = Map less (go root)
  where go Leaf = Node Leaf k v Leaf 1
        go n = if less k (key n) then balance (go (left n)) n (right n)
               else if less (key n) k then balance (left n) n (go (right n))
               else n { value = v }

data List a = Nil | Cons a (List a)
append l m = case l of { Nil -> m; Cons x r -> Cons x (append r m) }
backwards l = go Nil l where go done l = case l of { Nil -> done; Cons x r -> go (Cons x done) r }
len :: List a -> Integer
len l = go 0 l where go n l = case l of { Nil -> n; Cons _ r -> go (n + 1) r }

data Queue a = Queue (List a) Integer (List a) Integer
fromList l = Queue l (len l) Nil 0
enqueue x (Queue f m r n) = if n < m then Queue f m (Cons x r) (n + 1) else fromList (append f (backwards (Cons x r)))
front (Queue (Cons x _) _ _ _) = x
dequeue (Queue (Cons _ f) m r n) = if n < m then Queue f (m - 1) r n else fromList (append f (backwards r))
isEmpty (Queue _ m _ _) = m == 0

size = 20000 :: Integer
neighbours n = Cons ((n * 2) `rem` size) (Cons ((n * 3 + 1) `rem` size) (Cons ((n + 7) `rem` size) Nil))
visit :: Integer -> List Integer -> Map Integer Integer -> Queue (Integer, Integer) -> Integer
visit distance Nil seen waiting = search seen waiting
visit distance (Cons n nodes) seen waiting =
  if mapMember n seen then visit distance nodes seen waiting
  else visit distance nodes (mapInsert n distance seen) (enqueue (n, distance) waiting)
search seen waiting =
  if isEmpty waiting then mapFold (\node distance total -> distance + total) 0 seen
  else visit (snd (front waiting) + 1) (neighbours (fst (front waiting))) seen (dequeue waiting)
main = print (visit 0 (Cons 1 Nil) (Map (<) Leaf) (fromList Nil))
