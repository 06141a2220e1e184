spigot :: Integer -> Integer -> Integer -> Integer -> Integer -> Integer -> Integer
spigot n total q r t k =
  if n == 0 then total
  else let d = (3 * q + r) `quot` t in
    if d == (4 * q + r) `quot` t then spigot (n - 1) (total + d) (10 * q) (10 * (r - d * t)) t k
    else spigot n total (q * k) ((2 * q + r) * (2 * k + 1)) (t * (2 * k + 1)) (k + 1)
digits n = spigot n 0 1 0 1 1
random :: Integer -> Integer -> Integer
random n x =
  if n == 0 then x else random (n - 1) ((x * 6364136223846793005 + 1) `rem` 170141183460469231731687303715884105727)
main = print (let total = digits 3000 in random (total * 100) total)
