-- A breadth-first search of the states of three jugs, with a two-list queue and a trie of the states seen.
data Queue a = Queue [a] [a]
check f b = if null f then Queue (reverse b) [] else Queue f b
push x (Queue f b) = check f (x : b)
isIdle (Queue f _) = null f
first (Queue f _) = head f
pop (Queue f b) = check (tail f) b
data Trie = Bare | Fork Bool Trie Trie
member :: Integer -> Trie -> Bool
member k Bare = False
member k (Fork here even odd) = if k == 0 then here else member (k `quot` 2) (if k `rem` 2 == 0 then even else odd)
add :: Integer -> Trie -> Trie
add k Bare = add k (Fork False Bare Bare)
add k (Fork here even odd) =
  if k == 0 then Fork True even odd
  else if k `rem` 2 == 0 then Fork here (add (k `quot` 2) even) odd else Fork here even (add (k `quot` 2) odd)
pour a b room = let amount = min a (room - b) in (a - amount, b + amount)
moves (a, b, c) =
  [(61, b, c), (a, 97, c), (a, b, 149), (0, b, c), (a, 0, c), (a, b, 0),
   (fst ab, snd ab, c), (snd ba, fst ba, c), (fst ac, b, snd ac), (snd ca, b, fst ca), (a, fst bc, snd bc), (a, snd cb, fst cb)]
  where ab = pour a b 97
        ba = pour b a 61
        ac = pour a c 149
        ca = pour c a 61
        bc = pour b c 149
        cb = pour c b 97
code (a, b, c) = (a * 98 + b) * 150 + c
visit distance (seen, q) state =
  if member (code state) seen then (seen, q) else (add (code state) seen, push (state, distance) q)
search total (seen, q) =
  if isIdle q then total
  else search (total + snd (first q)) (foldl (visit (snd (first q) + 1)) (seen, pop q) (moves (fst (first q))))
main = print (search 0 (visit 0 (Bare, Queue [] []) (0, 0, 0)))
