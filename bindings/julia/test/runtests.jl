# For whoever has Julia: these tests have never been run.
using BBPoly, Test

const xy = [:x, :y]
texts(answer) = Set(string(f) => e for (f, e) in answer.factors)

@testset "BBPoly" begin
    answer = BBPoly.factor((v, p) -> -6 * (v[1] + v[2])^2 * (v[1] - 1), xy)
    @test answer.unit == -6
    @test texts(answer) == Set(["x + y" => 2, "x - 1" => 1])
    @test texts(BBPoly.factor("x^2 - y^2", xy)) == texts(BBPoly.factor(BBPoly.det(["x" "y"; "y" "x"]), xy))
    @test texts(BBPoly.gcd([(v, p) -> v[1]^2 - v[2]^2, "(x + y)^2"], xy)) == Set(["x + y" => 1])
    @test string(BBPoly.gcd(["x^2 - y^2", "(x + y)^2"], xy)) == "x + y"
    @test BBPoly.interpolate((v, p) -> big(2)^100 * v[1] - 1, xy).coefficients == [big(2)^100, -1]
    @test string(BBPoly.reconstruct("(x^2 - y^2)/(x*y + y^2)", xy).denominator) == "y"
    @test string(BBPoly.solve(["x" "0"; "0" "y"], [1, 1], xy)[2].denominator) == "y"
    @test_throws DomainError BBPoly.factor((v, p) -> throw(DomainError(p)), xy)
    @test_throws BBPoly.Error BBPoly.factor("x +", xy)
end
