-- The edit distance of two lists of 1,000 numbers, row by row, with the library's list functions.
scan f z l = z : (if null l then [] else scan f (f z (head l)) (tail l))
step left ((y, diagonal), above) x = min (min left above + 1) (diagonal + (if x == y then 0 else 1))
nextRow ys row x = scan (\left cell -> step left cell x) (head row + 1) (zip (zip ys row) (tail row))
distance :: [Integer] -> [Integer] -> Integer
distance xs ys = last (foldl (nextRow ys) [0 .. fromIntegral (length ys)] xs)
word seed = map (\n -> n * n * seed `rem` 7919 `rem` 4) [1 .. 1000]
main = print (distance (word 3) (word 5))
