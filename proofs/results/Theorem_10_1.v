(* ALG <= OPT + eta is Theorem 10.2 at l = 1. In a cache of one page there is no choice to make. *)
From Caching Require Export Theorem_10_2.

Lemma one_slot n page h B : valid n 1 page B -> furthest n 1 page h B.
Proof.
  intros ok. split; auto. intros t j early evicting. pose proof (ok t early evicting) as cached.
  destruct (at_eviction early evicting) as [size _].
  revert cached. generalize (B (S t) (cache 1 page B t)).
  destruct (cache 1 page B t) as [|i [|]]; try easy. intros v [<-|[]] [<-|[]]. lra.
Qed.

Theorem theorem_10_1 : Theorem_10_1.
Proof.
  intros k k_pos n page h B blind. destruct (Nat.eq_dec k 1) as [->|].
  - pose proof (exact_is_optimal (belady_valid n 1 page k_pos) (one_slot _ _ _ _ (proj1 blind)))
      as optimal%le_INR. pose proof (eta_nonneg n page h). unfold OPT. lra.
  - eapply Rle_trans; [apply (theorem_10_2 k 1), blind; lia|].
    unfold block_cost. simpl (INR 1). lra.
Qed.
