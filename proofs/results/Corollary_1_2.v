(* Theorem 2.1 over BlindOracle and LRU, whose costs Theorem 1.1 and LRU's ratio bound. *)
From Caching Require Export Theorem_1_1 Theorem_2_1 LRU_ratio.

Theorem corollary_1_2 : Corollary_1_2.
Proof.
  intros n k page h k_pos ALG. pose proof (blindoracle_is_furthest n k page h k_pos) as blind.
  assert (parts_ok : all_valid n k page 2 (both (blind_oracle h) lru))
    by (intros [|i] _; [apply blind|now apply lru_valid]).
  pose proof (fun i => theorem_2_1 n k page 2 _ i k_pos parts_ok) as leader.
  assert (ALG <= 2 * cost k page (blind_oracle h) n) by exact (leader 0 ltac:(lia)).
  assert (ALG <= 2 * cost k page lru n) by exact (leader 1 ltac:(lia)).
  apply Rmin_case.
  - apply (theorem_1_1 k k_pos) in blind.
    assert (ALG <= 2 * cost k page (blind_oracle h) n)%R by by_counting. lra.
  - pose proof (lru_ratio n k page k_pos). by_counting.
Qed.
