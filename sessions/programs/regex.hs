-- Regular expressions: a parser, and a matcher that works by derivatives.

data Regex = Never | Empty | Letter Char | Or Regex Regex | Then Regex Regex | Star Regex deriving Show

either' :: Regex -> Regex -> Regex
either' Never r = r
either' r Never = r
either' r s = Or r s

after :: Regex -> Regex -> Regex
after Never _ = Never
after _ Never = Never
after Empty r = r
after r s = Then r s

nullable :: Regex -> Bool
nullable Never = False
nullable Empty = True
nullable (Letter _) = False
nullable (Or r s) = nullable r || nullable s
nullable (Then r s) = nullable r && nullable s
nullable (Star _) = True

derivative :: Char -> Regex -> Regex
derivative c r = case r of
  Letter d -> if c == d then Empty else Never
  Or r s -> either' (derivative c r) (derivative c s)
  Then r s -> either' (after (derivative c r) s) (if nullable r then derivative c s else Never)
  Star s -> after (derivative c s) r
  _ -> Never

alternatives :: String -> (Regex, String)
alternatives input = case sequence' input of
  (r, '|' : rest) -> (Or r s, more) where (s, more) = alternatives rest
  result -> result

sequence' :: String -> (Regex, String)
sequence' [] = (Empty, [])
sequence' (c : rest) =
  if c == '|' || c == ')' then (Empty, c : rest) else (after r s, last)
  where (r, more) = stars (atom c rest)
        (s, last) = sequence' more

atom :: Char -> String -> (Regex, String)
atom '(' rest = case alternatives rest of { (r, ')' : more) -> (r, more); _ -> undefined }
atom c rest = (Letter c, rest)

stars :: (Regex, String) -> (Regex, String)
stars (r, '*' : rest) = stars (Star r, rest)
stars result = result

parse :: String -> Regex
parse text = case alternatives text of
  (r, []) -> r
  _ -> undefined

matches :: String -> String -> Bool
matches pattern text = nullable (foldl (flip derivative) (parse pattern) text)

words' :: Int -> [String]
words' 0 = [""]
words' n = concatMap (\w -> ['a' : w, 'b' : w]) (words' (n - 1))

main :: IO ()
main = do
  print (parse "a|b*")
  print (filter (matches "(a|b)*abb") (words' 4))
  print (length (filter (matches "(ab*a|b)*") (words' 10)))
