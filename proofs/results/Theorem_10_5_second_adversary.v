(* Every deterministic policy can be forced to OPT + eta, where eta = OPT / 2.

   F is a run of k - 2 pages, and a, b and c are the other three. A period is a b F c F u v F, where
   u and v are a and b in an order that is chosen after c, to hurt the policy. Both are predicted
   for the place of u, which is the only error. The next period has c and v as its a and b. *)
From Caching Require Export Adversary.

Notation trio a b c := (a <= 2 /\ b <= 2 /\ a%nat <> b%nat /\ a + b + c = 3).
Notation either_order a b u v := (u = a /\ v = b \/ u = b /\ v = a).

Lemma next_here p l : next p (p :: l) = 0.
Proof. simpl. by_cases. Qed.
Lemma next_later q p l : q <> p -> next p (q :: l) = S (next p l).
Proof. simpl. by_cases. Qed.
Lemma next_in_run p l m : forall a, a <= p < a + m -> next p (seq a m ++ l) = p - a.
Proof. induction m; intros a ?; simpl; by_cases. rewrite IHm; lia. Qed.
Lemma next_after_run p l m a : p < a -> next p (seq a m ++ l) = m + next p l.
Proof. intros. rewrite next_out, seq_length; auto. rewrite in_seq. lia. Qed.

(* Work out the waits in a concrete word. *)
Ltac count_waits := repeat first
  [ rewrite next_here | rewrite next_later by lia
  | rewrite next_in_run by lia | rewrite next_after_run by lia ].
(* Say in arithmetic which pages a concrete word holds. *)
Ltac read_pages :=
  repeat (rewrite ?map_app; cbn [map fst]);
  repeat match goal with names : pages ?w = _ |- context [pages ?w] => rewrite names end;
  repeat (cbn [In]; rewrite ?in_app_iff); rewrite ?in_seq; lia.

Section Coin.
  Context {m : nat} {policy : (nat -> nat) -> (nat -> R) -> schedule}.
  Notation k := (2 + m).
  Notation F := (seq 3 m).
  Hypothesis opponent : deterministic k policy.
  Let k_pos : 1 <= k. Proof. lia. Qed.
  Notation spent := (spent k policy).
  Notation opt := (opt k).

  (* A period's three blocks each expect the next, and the first two do not depend on the order. *)
  Lemma period_error a b c u v f rest : trio a b c -> either_order a b u v ->
    pages f = c :: v :: F ++ rest -> next u rest = 0 ->
    err (aimed (expecting (c :: F ++ [])) (a :: b :: F) ++
         aimed (expecting (a :: b :: F ++ [c])) (c :: F) ++
         aimed (expecting (c :: v :: F ++ [])) (u :: v :: F) ++ f) = 1 + err f.
  Proof.
    intros three order future u_next.
    rewrite !err_aimed by (repeat constructor; try apply seq_NoDup; read_pages).
    rewrite !map_app, !pages_aimed, future, !sum_cons. cbn [app].
    rewrite !(sum_zero _ F) by (intros p ?%in_seq; count_waits; unfold gap; lia).
    destruct order as [[-> ->]|[-> ->]]; count_waits; rewrite u_next; cbn [next]; unfold gap; lia.
  Qed.
  (* The same, with the predictions hidden. Each G is the rest of a block. *)
  Lemma period a b c : trio a b c -> exists wa G1 wc G2, pages G1 = b :: F /\ pages G2 = F /\
    forall u v, either_order a b u v -> exists wu wv G3, pages G3 = F /\
    forall f rest, pages f = c :: v :: F ++ rest -> next u rest = 0 ->
    err ((a, wa) :: G1 ++ (c, wc) :: G2 ++ (u, wu) :: (v, wv) :: G3 ++ f) = 1 + err f.
  Proof.
    intros three. eexists _, (aimed _ _), _, (aimed _ _). do 2 (split; [apply pages_aimed|]).
    intros u v order. eexists _, _, (aimed _ _). split; [apply pages_aimed|]. intros f rest.
    exact (period_error a b c u v f rest three order).
  Qed.

  (* N periods and a last a b F. Costs are counted from just after the first a. *)
  Lemma periods N : forall history a b c, trio a b c -> few k history -> exists wa G rest,
    pages G = b :: F /\ next c (pages rest) = 0 /\ err ((a, wa) :: G ++ rest) = N /\
    let start := history ++ [(a, wa)] in let whole := history ++ (a, wa) :: G ++ rest in
    spent start + 3 * N <= spent whole /\
    opt start + 2 * N <= opt whole <= opt (history ++ (a, wa) :: G) + 2 * N.
  Proof.
    destruct (spent_accounts k_pos opponent) as [spent_grows spent_pays].
    destruct (opt_accounts k k_pos) as [opt_grows opt_pays].
    induction N; intros history a b c three small.
    { eexists (length (b :: F) + 0), (aimed (fun _ => 0) (b :: F)), []. set (x := (a, _)).
      split; [apply pages_aimed|split; [auto|split]].
      - change (err (aimed (fun _ => 0) (a :: b :: F) ++ []) = 0).
        rewrite err_aimed, sum_zero; auto. repeat constructor; try apply seq_NoDup; read_pages.
      - specialize (spent_grows (history ++ [x]) (aimed (fun _ => 0) (b :: F))).
        specialize (opt_grows (history ++ [x]) (aimed (fun _ => 0) (b :: F))).
        cbv zeta. rewrite app_nil_r. flatten. lia. }
    destruct (period a b c three) as (wa & G1 & wc & G2 & names1 & names2 & second_half).
    (* The first miss is in b F c. Then the policy lacks z, and u is b if z is. *)
    assert (all_c : covers k (pages ((a, wa) :: G1 ++ [(c, wc)]))) by (intros p; read_pages).
    pose proof (spent_pays history _ _ all_c) as miss_c. apply (opt_pays history) in all_c.
    set (at_c := history ++ (a, wa) :: G1 ++ [(c, wc)]) in *.
    destruct (weak_spot k_pos opponent at_c) as (z & ? & not_last & miss_u); [lia|].
    unfold at_c in not_last. rewrite app_comm_cons, app_assoc, page_of_last in not_last.
    assert (exists u v, either_order a b u v /\ z <> v) as (u & v & order & ?)
      by (destruct (Nat.eq_dec z b); [exists b, a|exists a, b]; lia).
    destruct (second_half u v order) as (wu & wv & G3 & names3 & error). cbn [fst] in not_last.
    specialize (miss_u (G2 ++ [(u, wu)]) ltac:(read_pages)).
    set (at_u := at_c ++ G2 ++ [(u, wu)]) in *. assert (few_u : few k at_u).
    { unfold at_u, at_c. rewrite <- app_assoc. apply few_app; auto. intros p. read_pages. }
    destruct (IHN (at_u ++ (v, wv) :: G3) c v u) as (wc' & G & rest & names & ? & later & costs);
      [lia|apply few_app; auto; intros p; read_pages|].
    exists wa, G1, ((c, wc) :: G2 ++ (u, wu) :: (v, wv) :: G3 ++ (c, wc') :: G ++ rest).
    split; [auto|split; [apply next_here|split]].
    { rewrite (error _ (pages rest)), later; auto. cbn [map fst]. now rewrite map_app, names. }
    (* The third miss is in v F c. OPT pays in F u v, and spares first v and then u. *)
    pose proof (spent_pays (at_c ++ G2) (u, wu) ((v, wv) :: G3 ++ [(c, wc')])
      ltac:(intros p; read_pages)) as miss_next_c.
    pose proof (opt_pays (history ++ (a, wa) :: G1) (c, wc) (G2 ++ [(u, wu); (v, wv)])
      ltac:(intros p; read_pages)) as opt_v.
    pose proof (opt_grows (at_u ++ [(v, wv)]) (G3 ++ [(c, wc')])) as opt_rest.
    pose proof (opt_spares k k_pos v (history ++ (a, wa) :: G1) ((c, wc) :: G2 ++ [(u, wu)])
      ltac:(unfold at_u, at_c in few_u; now flatten) ltac:(lia) ltac:(read_pages)) as spare_v.
    pose proof (opt_spares k k_pos u at_u ((v, wv) :: G3 ++ (c, wc') :: G)
      ltac:(apply few_app; auto; intros p; read_pages) ltac:(lia) ltac:(read_pages)) as spare_u.
    clear - all_c miss_c miss_u miss_next_c opt_v opt_rest spare_v spare_u costs.
    cbv zeta in *. subst at_u at_c. flatten. lia.
  Qed.

  (* The whole game, after any history. Its first k requests are `front`. *)
  Lemma coin_game N a : few k a -> exists front f, length front = k /\ few k (a ++ front) /\
    in_turn k (0 :: 1 :: F ++ [2]) f /\ err f = N /\ spent a + 3 * N <= spent (a ++ f) /\
    opt a + 2 * N <= opt (a ++ f) <= opt (a ++ front) + 2 * N.
  Proof.
    intros small.
    destruct (periods N a 0 1 2) as (wa & G & rest & names & c_next & ? & costs); auto.
    exists ((0, wa) :: G), ((0, wa) :: G ++ rest). split; [|split; [|split]].
    - simpl. rewrite <- (map_length fst), names. simpl. now rewrite seq_length.
    - apply few_app; auto. intros p. read_pages.
    - intros p ?. cbn [map fst]. rewrite map_app, names. cbn [app].
      destruct p as [|[|[|p]]]; count_waits; lia.
    - pose proof (proj1 (spent_accounts k_pos opponent) a [(0, wa)]).
      pose proof (proj1 (opt_accounts k k_pos) a [(0, wa)]). cbv zeta in costs. lia.
  Qed.
End Coin.

Theorem theorem_10_5_second_adversary : Theorem_10_5_second_adversary.
Proof.
  intros [|[|m]] N k_big; try lia. apply forced_by_word. intros policy opponent.
  destruct (coin_game opponent N []) as (front & f & size & _ & _ & error & costs); [easy|].
  exists f. cbn [app Nat.add] in *.
  rewrite (opt_filling (S (S m)) ltac:(lia) front) in costs by lia. repeat split; by_counting.
Qed.
