-- Parser combinators as an abstract type: read and evaluate a long arithmetic expression.
data Result a = Failed | Parsed a [Integer]
newtype Parser a = Parser ([Integer] -> Result a)
run (Parser p) input = p input
unit x = Parser (\input -> Parsed x input)
bind p f = Parser (\input -> case run p input of { Failed -> Failed; Parsed x rest -> run (f x) rest })
orElse p q = Parser (\input -> case run p input of { Failed -> run q input; other -> other })
satisfy test = Parser (\input -> case input of { [] -> Failed; c : rest -> if test c then Parsed c rest else Failed })
symbol c = satisfy (\d -> d == c)
many p = orElse (some p) (unit [])
some p = bind p (\x -> bind (many p) (\l -> unit (x : l)))
chain p op = bind p more
  where more x = orElse (bind op (\f -> bind p (\y -> more (f x y)))) (unit x)
numeral = bind (some (satisfy (\c -> 48 <= c && c <= 57))) (\l -> unit (foldl (\n c -> n * 10 + c - 48) 0 l))
total = chain term (bind (symbol 43) (\c -> unit (\a b -> (a + b) `rem` 1000003)))
term = chain factor (bind (symbol 42) (\c -> unit (\a b -> a * b `rem` 1000003)))
factor = orElse numeral (bind (symbol 40) (\c -> bind total (\x -> bind (symbol 41) (\c -> unit x))))
write :: Integer -> Integer -> [Integer] -> [Integer]
write depth n rest =
  if depth == 0 then 49 + n `rem` 9 : 48 + n `rem` 7 : rest
  else 40 : write (depth - 1) (2 * n) (43 - n `rem` 2 : write (depth - 1) (2 * n + 1) (41 : rest))
main = print (case run total (write 19 1 []) of { Failed -> 0; Parsed x rest -> x })
