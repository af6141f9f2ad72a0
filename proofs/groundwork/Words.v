(* An adversary writes its input as a word: a list of requests, each a page and a wait. The wait is
   the number of requests that are predicted to come between this one and the page's return. *)
From Caching Require Export FewPages.

Notation word := (list (nat * nat)).
Notation pages w := (map (@fst nat nat) w).
Definition page_of (w : word) t := nth t (0 :: pages w) 0.
Definition prediction_of (w : word) t := INR (t + 1 + nth t (0 :: map snd w) 0).

(* Write all concatenations in one way, so that equal words look equal. *)
Ltac flatten := repeat (rewrite <- ?app_assoc in *; cbn [app] in * ).

(* The pages and predictions of a word that is in two parts. *)
Lemma same_prefix a u t : t <= length a ->
  page_of (a ++ u) t = page_of a t /\ prediction_of (a ++ u) t = prediction_of a t.
Proof.
  intros. unfold page_of, prediction_of.
  rewrite !map_app, !app_comm_cons, !app_nth1; simpl; rewrite ?map_length; auto; lia.
Qed.
Lemma page_of_prefix a u t : t <= length a -> page_of (a ++ u) t = page_of a t.
Proof. apply same_prefix. Qed.
Lemma page_of_suffix a u i : page_of (a ++ u) (S (length a + i)) = nth i (pages u) 0.
Proof. unfold page_of. rewrite map_app, <- (map_length fst a). apply app_nth2_plus. Qed.
Lemma page_of_last a x : page_of (a ++ [x]) (length (a ++ [x])) = fst x.
Proof. now rewrite last_length, <- (Nat.add_0_r (length a)), page_of_suffix. Qed.
Lemma in_suffix a u p :
  In p (pages u) <-> exists t, length a < t <= length (a ++ u) /\ page_of (a ++ u) t = p.
Proof.
  rewrite app_length, <- (map_length fst u). split.
  - intros (i & ? & <-)%(In_nth _ _ 0). exists (S (length a + i)). rewrite page_of_suffix. lia.
  - intros (t & ? & <-). replace t with (S (length a + (t - S (length a)))) by lia.
    rewrite page_of_suffix. apply nth_In. lia.
Qed.

(* The error of a word. `next p l` is the true wait for page p, when l is to come. *)
Fixpoint next p l := match l with [] => 0 | q :: rest => if q =? p then 0 else S (next p rest) end.
Fixpoint err (w : word) :=
  match w with [] => 0 | (p, wait) :: f => gap wait (next p (pages f)) + err f end.

Lemma next_spec p l : next p l <= length l /\ (next p l < length l -> nth (next p l) l 0 = p) /\
  forall i, i < next p l -> nth i l 0 <> p.
Proof.
  induction l as [|q l (? & ? & before)]; simpl; [repeat split; lia|].
  destruct (Nat.eqb_spec q p); repeat split; auto; try lia. intros [|i] ?; [auto|apply before; lia].
Qed.
Lemma next_in p u l : In p u -> next p (u ++ l) = next p u.
Proof. induction u as [|q u IH]; simpl; [easy|]. by_cases. intros [|?%IH]; lia. Qed.
Lemma next_out p u l : ~ In p u -> next p (u ++ l) = length u + next p l.
Proof. induction u as [|q u IH]; simpl; auto. by_cases. intros. rewrite IH; tauto. Qed.
Lemma places u : NoDup u -> map (fun p => next p u) u = seq 0 (length u).
Proof.
  induction 1 as [|q u new _ IH]; auto. simpl. rewrite Nat.eqb_refl, <- seq_shift, <- IH, map_map.
  f_equal. apply map_ext_in. intros p ?. by_cases. now subst.
Qed.
Lemma y_word a x f : let w := a ++ x :: f in
  y (length w) (page_of w) (S (length a)) = S (length a + S (next (fst x) (pages f))).
Proof.
  intros w. destruct (y_spec (length w) (page_of w) (S (length a))) as [first found].
  set (Y := y _ _ _) in *. destruct (next_spec (fst x) (pages f)) as (short & arrives & before).
  assert (length w = length a + S (length f)) by apply app_length. rewrite map_length in *.
  pose proof (page_of_suffix a (x :: f)) as at_place. fold w in at_place.
  pose proof (at_place 0) as here. rewrite Nat.add_0_r in here.
  specialize (first (S (length a + S (next (fst x) (pages f))))). rewrite at_place in first.
  specialize (before (Y - length a - 2)). specialize (at_place (S (Y - length a - 2))).
  cbn [map nth] in *. destruct found as [|[? ?]]; [lia|].
  replace (S (length a + S (Y - length a - 2))) with Y in at_place by lia. lia.
Qed.
(* So `err` is the book's eta. *)
Lemma eta_word w : eta (length w) (page_of w) (prediction_of w) = err w.
Proof.
  enough (suffixes : forall f a, w = a ++ f ->
    rsum (error (length w) (page_of w) (prediction_of w)) (seq (S (length a)) (length f)) = err f)
    by now apply (suffixes w []).
  induction f as [|[p wait] f IH]; intros a split; auto. cbn [length seq err].
  rewrite rsum_cons, plus_INR, <- (IH (a ++ [(p, wait)])), last_length by now flatten. f_equal.
  subst w. unfold error, prediction_of. rewrite y_word, gap_abs, map_app. cbn [nth map fst snd].
  rewrite <- (map_length snd a), nth_middle. f_equal. unfold gap. lia.
Qed.

(* The pages u, each predicted to wait for `due p` more requests after the last of them. *)
Fixpoint aimed due u : word :=
  match u with [] => [] | p :: rest => (p, length rest + due p) :: aimed due rest end.
(* They are predicted as if the pages `guess` came next. *)
Notation expecting guess := (fun p => next p guess).

Lemma pages_aimed due u : pages (aimed due u) = u.
Proof. induction u; simpl; congruence. Qed.
Lemma aimed_last due u z :
  exists front, aimed due (u ++ [z]) = front ++ [(z, due z)] /\ pages front = u.
Proof.
  induction u as [|p u (front & same & <-)]; [now exists []|]. simpl. rewrite same.
  now eexists (_ :: front).
Qed.
(* Each of those pages errs by the gap between its guess and the truth. *)
Lemma err_aimed due u f : NoDup u ->
  err (aimed due u ++ f) = sum (fun p => gap (due p) (next p (pages f))) u + err f.
Proof.
  induction 1 as [|p u new _ IH]; auto. cbn [aimed app err].
  rewrite sum_cons, IH, map_app, pages_aimed, next_out by auto. unfold gap. lia.
Qed.

Section Pending.
  Variable k : nat.
  Definition few (w : word) := forall p, In p (pages w) -> p <= k.
  Definition covers l := forall p, p <= k -> In p l.
  Definition cycle u := Permutation u (seq 0 (S k)).
  (* The error still to come, if every page p is now predicted to wait for `due p` requests. *)
  Definition owed due f := sum (fun p => gap (due p) (next p (pages f))) (seq 0 (S k)) + err f.
  (* In f, the pages come first in the order u. *)
  Definition in_turn u (f : word) := forall p, p <= k -> next p (pages f) = next p u.

  Lemma few_app a u : few a -> few u -> few (a ++ u).
  Proof. intros ? ? p. rewrite map_app, in_app_iff. intros [|]; auto. Qed.
  Lemma cycle_spec {u} : cycle u -> NoDup u /\ length u = S k /\ forall p, In p u <-> p <= k.
  Proof.
    unfold cycle. intros perm. split; [rewrite perm; apply seq_NoDup|].
    split; [now rewrite perm, seq_length|]. intros p. rewrite perm, in_seq. lia.
  Qed.
  Lemma few_cycle due {u} : cycle u -> few (aimed due u).
  Proof. intros round p. rewrite pages_aimed. apply (cycle_spec round). Qed.
  Lemma cycle_in_turn due {u} f : cycle u -> in_turn u (aimed due u ++ f).
  Proof. intros round p ?%(cycle_spec round). now rewrite map_app, pages_aimed, next_in. Qed.
  (* A full cycle sets every page's prediction. *)
  Lemma err_cycle due {u} f : cycle u -> err (aimed due u ++ f) = owed due f.
  Proof. intros round. now rewrite err_aimed, (sum_perm round) by apply (cycle_spec round). Qed.
  Lemma owed_in_turn {u f} : in_turn u f -> owed (expecting u) f = err f.
  Proof.
    intros turn. unfold owed. rewrite sum_zero; auto. intros p ?%in_seq.
    rewrite turn; unfold gap; lia.
  Qed.
  (* A request for p settles its prediction, makes a new one, and shortens every other wait. *)
  Lemma owed_step due' due p f : p <= k -> (forall q, q <= k -> q <> p -> due q = S (due' q)) ->
    owed due ((p, due' p) :: f) = due p + owed due' f.
  Proof.
    intros ? others. destruct (@to_front _ p (seq 0 (S k))) as [rest perm]; [apply in_seq; lia|].
    pose proof (Permutation_NoDup perm (seq_NoDup _ _)) as [new _]%NoDup_cons_iff.
    unfold owed. rewrite !(sum_perm perm), !sum_cons. cbn [map fst next err].
    rewrite Nat.eqb_refl, (sum_ext _ (fun q => gap (due' q) (next q (pages f))));
      [unfold gap; lia|].
    intros q member. assert (In q (seq 0 (S k))) as ?%in_seq by (apply (in_front perm); auto).
    destruct (Nat.eqb_spec p q); [now subst|]. now rewrite others by lia.
  Qed.
End Pending.

(* What a word costs a schedule A, and OPT. *)
Section Costs.
  Variable k : nat.
  Definition allowed A (w : word) := valid (length w) k (page_of w) A.
  Definition paid A (w : word) := cost k (page_of w) A (length w).
  Definition stored A (w : word) := cache k (page_of w) A (length w).
  Definition held A (w : word) := map (page_of w) (stored A w).
  Definition opt (w : word) := OPT (length w) k (page_of w).
  Hypothesis k_pos : 1 <= k.

  (* What a schedule does on the start of a word does not depend on the rest. *)
  Lemma run_prefix A a u : cache k (page_of (a ++ u)) A (length a) = stored A a /\
    cost k (page_of (a ++ u)) A (length a) = paid A a.
  Proof. now apply (same_run k (page_of_prefix a u)). Qed.
  Lemma paid_grows A a u : paid A a <= paid A (a ++ u).
  Proof. rewrite <- (proj2 (run_prefix A a u)). apply cost_between. rewrite app_length. lia. Qed.
  Lemma all_asked a x u : covers k (pages (x :: u)) ->
    forall p, p <= k -> asked (page_of (a ++ x :: u)) (length (a ++ [x])) (length (a ++ x :: u)) p.
  Proof. intros all p (t & ?)%all%(in_suffix a). exists t. rewrite last_length. lia. Qed.
  Lemma paid_covers A a x u : allowed A (a ++ x :: u) -> covers k (pages (x :: u)) ->
    paid A (a ++ [x]) < paid A (a ++ x :: u).
  Proof.
    intros ok all. rewrite <- (proj2 (run_prefix A _ u)). flatten.
    now apply all_pages_cost, all_asked.
  Qed.
  Lemma lacks_one A a : allowed A a -> exists z, z <= k /\ ~ In z (held A a).
  Proof.
    intros ok. apply missing_page. unfold held. rewrite map_length. now apply (cache_size _ ok).
  Qed.
  Lemma paid_lacked A a u z : allowed A (a ++ u) -> 0 < paid A a -> ~ In z (held A a) ->
    In z (pages u) -> paid A a < paid A (a ++ u).
  Proof.
    intros ok started lacked (t & [? early] & <-)%(in_suffix a).
    destruct (run_prefix A a u) as [same_cache <-].
    apply (Nat.lt_le_trans _ (cost k (page_of (a ++ u)) A t)); [|now apply cost_between].
    apply lacked_page_costs; eauto using valid_earlier; [now rewrite (proj2 (run_prefix A a u))|].
    rewrite same_cache, (map_ext_in _ (page_of a)); auto. intros i ?%cache_past.
    now apply same_prefix.
  Qed.

  (* What OPT's cost has in common with that of an online policy. *)
  Definition accounts (cost : word -> nat) := (forall a u, cost a <= cost (a ++ u)) /\
    forall a x u, covers k (pages (x :: u)) -> cost (a ++ [x]) < cost (a ++ x :: u).
  Lemma cycle_costs {cost u} due a : accounts cost -> cycle k u -> cost a < cost (a ++ aimed due u).
  Proof.
    intros [grows forced] (_ & ? & all)%cycle_spec. destruct u as [|p u]; [easy|].
    eapply Nat.le_lt_trans, forced; auto. intros q. simpl map. rewrite pages_aimed. apply all.
  Qed.

  Lemma opt_prefix a u : opt a = OPT (length a) k (page_of (a ++ u)).
  Proof. apply Nat.le_antisymm; apply OPT_same_past; auto; intros; now rewrite page_of_prefix. Qed.
  Lemma opt_accounts : accounts opt.
  Proof.
    split; intros.
    - rewrite (opt_prefix a u). apply OPT_grows; auto. rewrite app_length. lia.
    - rewrite (opt_prefix _ u). flatten. now apply OPT_forced, all_asked.
  Qed.
  (* Requests that leave out a page cost OPT at most 1, and any k requests do. *)
  Lemma opt_spares z a u :
    few k (a ++ u) -> z <= k -> ~ In z (pages u) -> opt (a ++ u) <= S (opt a).
  Proof.
    intros small ? absent. rewrite (opt_prefix a u). apply (OPT_spares _ k_pos z); auto.
    - intros t ?. apply small, (in_suffix []). now exists t.
    - rewrite app_length. lia.
    - intros t ? ?. apply absent, (in_suffix a). now exists t.
  Qed.
  Lemma opt_short a u : few k (a ++ u) -> length u <= k -> opt (a ++ u) <= S (opt a).
  Proof.
    intros. destruct (missing_page k (pages u)) as (z & ? & ?); [now rewrite map_length|].
    now apply (opt_spares z).
  Qed.
  Lemma opt_filling w : length w <= k -> opt w = 0.
  Proof. apply filling_is_free. Qed.
End Costs.
