-- Huffman codes, built with a leftist heap.

data Heap a = Bare | Fork Int Int a (Heap a) (Heap a)

emptyHeap :: Heap a
emptyHeap = Bare

rank :: Heap a -> Int
rank Bare = 0
rank (Fork r _ _ _ _) = r

merge :: Heap a -> Heap a -> Heap a
merge Bare h = h
merge h Bare = h
merge (Fork r w x a b) (Fork s v y c d) =
  if w <= v then join w x a (merge b (Fork s v y c d)) else join v y c (merge (Fork r w x a b) d)
  where join w x a b = if rank a >= rank b then Fork (rank b + 1) w x a b else Fork (rank a + 1) w x b a

insert :: (Int, a) -> Heap a -> Heap a
insert (w, x) h = merge (Fork 1 w x Bare Bare) h

least :: Heap a -> (Int, a, Heap a)
least (Fork _ w x a b) = (w, x, merge a b)
least Bare = undefined

data Tree = Tip Char | Bin Tree Tree

tally :: String -> [(Int, Tree)]
tally [] = []
tally (c : rest) = (1 + length same, Tip c) : tally others
  where same = filter (== c) rest
        others = filter (/= c) rest

build :: Heap Tree -> Tree
build h = if rank rest == 0 then a else build (insert (w + v, Bin a b) others)
  where (w, a, rest) = least h
        (v, b, others) = least rest

huffman :: String -> Tree
huffman text = build (foldr insert emptyHeap (tally text))

codes :: Tree -> [(Char, [Int])]
codes (Tip c) = [(c, [])]
codes (Bin a b) = map (prefix 0) (codes a) ++ map (prefix 1) (codes b)
  where prefix bit (c, bits) = (c, bit : bits)

lookup' :: Char -> [(Char, [Int])] -> [Int]
lookup' c ((d, bits) : rest) = if c == d then bits else lookup' c rest
lookup' _ [] = undefined

encode :: Tree -> String -> [Int]
encode t text = concatMap (\c -> lookup' c table) text
  where table = codes t

decode :: Tree -> [Int] -> String
decode t bits = walk t bits
  where walk (Tip c) rest = c : (if null rest then [] else walk t rest)
        walk (Bin a _) (0 : rest) = walk a rest
        walk (Bin _ b) (_ : rest) = walk b rest
        walk _ [] = []

main :: IO ()
main = do
  let text = "abstract types are a pleasure to define"
      t = huffman text
  print (length (encode t text))
  print (encode t "tea")
  print (decode t (encode t text))
