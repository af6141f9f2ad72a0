(* Propositions 3.2, 4.1 and 4.2, and Theorem 1.1. Each follows from a sharper bound of chapter 10,
   so none of them needs Lemma 2.3. *)
From Caching Require Export Theorem_10_1 Proposition_10_3.
Local Open Scope R_scope.

Theorem proposition_3_2 : Proposition_3_2.
Proof.
  intros k k_pos n page h B blind%(theorem_10_1 k k_pos). pose proof (eta_nonneg n page h). lra.
Qed.

Theorem proposition_4_1 : Proposition_4_1.
Proof.
  intros k k_pos n page h B blind. destruct (Nat.eq_dec k 1) as [->|]; [by_counting|].
  apply proposition_10_3 in blind; [|lia].
  pose proof (pos_INR (OPT n k page)). pose proof (pos_INR (M n page h)). lra.
Qed.

(* Theorem 10.2 at l = k - 1, whose additive term is less than (k - 1) / 2. *)
Theorem proposition_4_2 : Proposition_4_2.
Proof.
  intros k k_big n page h B blind.
  eapply Rle_trans; [apply (theorem_10_2 k (k - 1)%nat), blind; lia|].
  unfold second_cost. set (term := (_ / 2 - 1)%nat). rewrite minus_INR by lia. simpl (INR 1).
  assert (1 <= k - 1) by by_counting. assert (k - 1 <= 2 * term).
  { pose proof (Nat.div_mod_eq (3 * (k - 1) + 1) 2).
    pose proof (Nat.mod_upper_bound (3 * (k - 1) + 1) 2). unfold term. by_counting. }
  apply (Rmult_le_reg_l (2 * (k - 1))); [lra|]. rewrite block_cost_cleared by auto.
  pose proof (quotient (4 * eta n page h) (k - 1)). pose proof (eta_nonneg n page h).
  pose proof (pos_INR (OPT n k page)). nra.
Qed.

Theorem theorem_1_1 : Theorem_1_1.
Proof.
  intros k k_pos n page h B blind. pose proof (proposition_3_2 k k_pos n page h B blind).
  unfold blind_oracle_cost. destruct (Nat.eqb_spec k 1); auto.
  apply Rmin_glb, proposition_4_2; auto. lia.
Qed.
